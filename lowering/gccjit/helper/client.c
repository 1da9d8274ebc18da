/* The libgccjit back end as the library sees it: each module goes to a helper process, and its
   assembly, report and errors come back. */
#include "lowering/gccjit/helper/locate.h"
#include "lowering/gccjit/helper/pool.h"
#include "lowering/gccjit/helper/protocol.h"
#include "lowering/gccjit/layer/host.h"
#include "lowering/gccjit/module/text.h"
#include "lowering/symbol.h"

#include <string.h>
#include <sys/wait.h>

enum { MOST_MESSAGE_BYTES = 4000 };

struct batch {
  struct dvt_job *jobs;
  size_t count;
};

static struct dvt_text write_request(struct dvt_arena *arena, const struct dvt_job *job,
                                     bool takes_block_function)
{
  uint64_t stamp = dvt_helper_stamp();
  struct dvt_helper_request request = {*job->settings, job->module, job->report != NULL,
                                       takes_block_function};
  struct dvt_wire wire = dvt_wire_for_writing(arena);
  dvt_wire_bytes(&wire, &stamp, sizeof stamp);
  dvt_helper_carry_request(&wire, &request);
  return wire.written;
}

/* False if ANSWER does not end in a reply. */
static bool read_reply(struct dvt_arena *arena, const struct dvt_text *answer,
                       struct dvt_helper_reply *reply)
{
  struct dvt_helper_envelope envelope;
  if (answer->length < sizeof envelope)
    return false;
  const size_t end = answer->length - sizeof envelope;
  memcpy(&envelope, answer->bytes + end, sizeof envelope);
  if (envelope.stamp != dvt_helper_stamp() || envelope.body_length > end)
    return false;
  const size_t length = (size_t)envelope.body_length;
  struct dvt_wire wire = dvt_wire_for_reading(arena, answer->bytes + end - length, length);
  dvt_helper_carry_reply(&wire, reply);
  return true;
}

static void report_crash(const struct dvt_job *job, const struct dvt_helper_run *run)
{
  struct dvt_text how = {.arena = job->arena};
  if (WIFSIGNALED(run->status))
    dvt_text_printf(&how, "was ended by signal %d", WTERMSIG(run->status));
  else if (run->status != 0)
    dvt_text_printf(&how, "failed with status %d", WEXITSTATUS(run->status));
  else
    dvt_text_add(&how, "ended with no answer");
  const char *messages = dvt_text_string(&run->answer);
  size_t length = strnlen(messages, MOST_MESSAGE_BYTES);
  while (length > 0 && messages[length - 1] == '\n')
    length--;
  const bool lacks_room = strstr(messages, "No space left") || strstr(messages, "File too large");
  dvt_error(job->ctx, DVT_NOWHERE, "libgccjit's process %s while compiling %s; %s%s%.*s", how.bytes,
            job->module->name,
            lacks_room ? "make room in TMPDIR, or use --backend=asm" : "try --backend=asm",
            length > 0 ? ":\n" : "", (int)length, messages);
}

/* An error quotes the source whose name is that very string, and several may have one name. */
static dvt_location own_location(const struct dvt_job *job, dvt_location where)
{
  if (where.file && strcmp(where.file, job->module->name) == 0)
    where.file = job->module->name;
  return where;
}

static bool finish(struct dvt_job *job, const struct dvt_helper_run *run, const char **caveat)
{
  struct dvt_helper_reply reply;
  if (!read_reply(job->arena, &run->answer, &reply)) {
    report_crash(job, run);
    return false;
  }
  for (uint32_t i = 0; i < reply.error_count; i++)
    dvt_error(job->ctx, own_location(job, reply.errors[i].where), "%s", reply.errors[i].message);
  if (!reply.assembly)
    return false;
  *caveat = reply.caveat;
  dvt_text_add(&job->assembly, reply.assembly);
  if (job->settings->source_comments)
    dvt_gccjit_quote_source(&job->assembly, job->settings->debug);
  dvt_text_add(&job->dumps, reply.dumps);
  for (uint32_t i = 0; i < reply.report.tails.count; i++) {
    struct dvt_reported_tail *tail = &reply.report.tails.items[i];
    tail->where = own_location(job, tail->where);
    DVT_PUSH(job->arena, job->report->tails, *tail);
  }
  return true;
}

static bool compile_batch(struct dvt_workspace *workspace, void *opaque)
{
  const struct batch *batch = opaque;
  const dvt_options *options = workspace->options;
  const dvt_words command = dvt_helper_command(workspace);
  if (command.count == 0)
    return false;
  bool takes_block_function = false;
  for (size_t i = 0; i < batch->count; i++)
    takes_block_function |= dvt_symbol_takes_block_function(batch->jobs[i].module);
  struct dvt_helper_run *runs = DVT_ARRAY(workspace->arena, struct dvt_helper_run, batch->count);
  for (size_t i = 0; i < batch->count; i++)
    runs[i] = (struct dvt_helper_run){
        .request = write_request(workspace->arena, &batch->jobs[i], takes_block_function),
        .answer = {.arena = workspace->arena}};
  if (!dvt_helper_run_all(workspace, &command, runs, batch->count))
    return false;

  bool compiled = true;
  const char *caveat = NULL;
  for (size_t i = 0; i < batch->count; i++) {
    if (runs[i].start_error) {
      dvt_error(options->ctx, DVT_NOWHERE, "cannot run %s for libgccjit: %s; try --backend=asm",
                command.items[0], strerror(runs[i].start_error));
      return false;
    }
    compiled &= finish(&batch->jobs[i], &runs[i], &caveat);
  }
  if (caveat && options->tool_messages)
    fprintf(options->tool_messages, "warning: %s\n", caveat);
  return compiled;
}

bool dvt_gccjit_compile(const struct dvt_options *options, struct dvt_job *jobs, size_t count)
{
  const char *refusal = dvt_gccjit_refusal();
  if (refusal) {
    dvt_error(options->ctx, DVT_NOWHERE, "%s", refusal);
    return false;
  }
  return count == 0 || dvt_workspace_use(options, compile_batch, &(struct batch){jobs, count});
}
