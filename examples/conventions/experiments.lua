-- Two tail conventions to measure against the default, on any target.
--
--   dovetail --backend=asm --conventions=experiments.lua --convention=two-registers --run FILE.dvt

local default = lookup "callee-pops"

-- The default's argument registers that hold integers.
local is_integer, integers = {}, {}
for _, name in ipairs(target.integer_registers) do
  is_integer[name] = true
end
for _, name in ipairs(default.argument_registers) do
  if is_integer[name] then table.insert(integers, name) end
end
table.sort(integers)

convention {
  name = "two-registers",
  summary = "two words in registers, and the rest on the stack",
  from = "callee-pops",
  arguments = {
    choice {
      { { hint = { "float", "struct" } } },
      { "any", all_or_nothing(use_regs { integers[1], integers[2] }) },
    },
    pad(target.bits),
    overflow("up", 8),
  },
}

convention {
  name = "guarded",
  summary = "leaves a gap between the allocas and the rest of the frame",
  from = "callee-pops",
  layout = {
    block.old,
    block.vfp,
    block.saved,
    block.spills,
    block.continuations,
    block.reserved("gap", 64, 8),
    block.stack_data,
    block.young,
    block.stable_sp,
  },
}
