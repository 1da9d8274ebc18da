-- Conventions that nobody would want, on any target. Each uses stages in a way that no built-in
-- one does, and must still give right code.

local default = lookup "callee-pops"
local word = target.bits

local function among(names, class)
  local wanted, found = {}, {}
  for _, name in ipairs(names) do wanted[name] = true end
  for _, name in ipairs(class) do
    if wanted[name] then table.insert(found, name) end
  end
  return found
end

local integers = among(default.argument_registers, target.integer_registers)
local integer_results = among(default.result_registers, target.integer_registers)
local stack = { pad(word), overflow("up", 8) }

local function odd(name, fields)
  fields.name, fields.from = name, fields.from or "callee-pops"
  convention(fields)
end

odd("packed", { arguments = overflow("up", 8), results = overflow("up", 8) })

odd("downward", { arguments = { use_regs(integers[1]), pad(32), overflow("down", 8) } })

-- Floats and structs too, split wherever the registers end.
odd("integers-only", {
  arguments = { use_regs(integers), stack },
  results = { use_regs(integer_results), stack },
})

odd("widened", {
  arguments = {
    choice { { "float", widen(64) }, { "any", extend(word, "sign") } },
    default.arguments,
  },
  results = { choice { { "float", widen(64) }, { "any", widen(32) } }, default.results },
})

odd("chunks", {
  arguments = { classify(32), default.arguments },
  results = { classify(word), default.results },
})

odd("homes", { arguments = { least_block(48), pad(word), reserve("up", 8), use_regs(integers), stack } })

odd("as-struct", { results_as_struct = true })

odd("unsaved", { preserved = {} })

odd("reordered", {
  layout = {
    block.old, block.vfp, block.spills, block.reserved("gap", 24, 8), block.stack_data,
    block.continuations, block.saved,
    block.overlap("low", { block.young, block.reserved("home", 32, 8) }), block.stable_sp,
  },
})

-- These cannot make every tail call: copies would die with the caller's frame, or nobody would pop.
odd("references", {
  arguments = { choice { { { min_bits = 64 }, by_reference(word) }, { "any" } }, default.arguments },
})
odd("caller-pops", { callee_pops = false })
odd("like-c", { from = "c" })
