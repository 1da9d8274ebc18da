-- The C convention of the Alpha, in the form that Ramsey and Lindig give it: six words go in
-- registers, and a value's position, not its class, says which.
--
--   dovetail --target=alpha-linux-gnu --conventions=alpha.lua --describe='(f64, i32) cc "paper"'

if target.arch ~= "alpha" then return end

-- A 32-bit integer is kept sign-extended, whether or not it is signed.
local quadword = { extend(32, "signedness"), extend(64, "sign") }
local used = counter()

convention {
  name = "paper",
  summary = "the Alpha's C convention, written in Lua",
  from = "c", -- for the callee-saved registers and the layout
  c_symbols = true,

  arguments = {
    -- GCC's va_arg cannot read a lone f32 out of a register.
    choice {
      { { hint = "struct", extra = true, float_bits = 32, max_fields = 1 }, by_reference(64) },
      { "any" },
    },
    quadword,
    count_bits(used),
    choice {
      { "float", regs_by_bits(used, "f16-f21") },
      { "any", regs_by_bits(used, "r16-r21") },
    },
    overflow("up", 16),
  },

  results = choice {
    { "float", use_regs "f0" },
    { "struct", by_reference(64) },
    { "any", quadword, use_regs "r0" },
  },
}
