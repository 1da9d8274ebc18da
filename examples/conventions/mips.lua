-- The o32 C convention of the MIPS, in either byte order, in the form that Ramsey and Lindig give
-- it: floats are placed by their number, all else by its offset, and the first argument decides
-- whether any float gets a float register.
--
--   dovetail --target=mips-linux-gnu --conventions=mips.lua --describe='(f64, i32, f64) cc "paper"'

if target.arch ~= "mips" and target.arch ~= "mipsel" then return end

local bits, args = counter(), counter()

convention {
  name = "paper",
  summary = "the MIPS o32 C convention, written in Lua",
  from = "c", -- for the callee-saved registers and the layout
  c_symbols = true,

  arguments = {
    widen(32),
    -- The callee may store its four registers next to the arguments that overflowed.
    least_block(16),
    reserve("up", 8),
    align_counter(bits),
    count_bits(bits),
    count_args(args),
    first_choice {
      { { variadic = true } },
      { "float", choice { { "float", regs_by_args(args, "f12 f14") }, { "any" } } },
      { "any" },
    },
    regs_by_bits(bits, "a0-a3"),
    overflow("up", 8),
  },

  results = choice {
    { "float", use_regs "f0" },
    { "struct", by_reference(32) },
    { "any", widen(32), use_regs "v0 v1" },
  },
}
