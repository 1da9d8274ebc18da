-- The C convention of the 32-bit x86, in the form that Ramsey and Lindig give it, with the
-- results that their language lacks: 64-bit integers and structs.
--
--   dovetail --target=i686-linux-gnu --conventions=x86.lua --describe='(i8, f64) -> f32 cc "paper"'

if target.arch ~= "i686" then return end

convention {
  name = "paper",
  summary = "the x86's C convention, written in Lua",
  from = "c", -- for the callee-saved registers, and who pops what
  c_symbols = true,

  arguments = { widen(32), overflow("up", 4) },

  results = choice {
    { "float", widen(80), widths { 80 }, use_regs "st0" },
    { "struct", by_reference(32) },
    { "any", widen(32), widths { 32, 64 }, use_regs "eax edx" },
  },

  layout = {
    block.old, -- high addresses: the inbound arguments, and the return address
    block.vfp,
    block.saved,
    block.stack_data,
    block.continuations,
    block.spills,
    block.young,
    block.stable_sp, -- low addresses
  },
}
