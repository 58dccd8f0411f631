# The properties, in the order of their rows. Each is the file NAME.cpp. One that a key of `claims`
# names is written NAME:KEY:KIND, where KIND is `integer`, `integer_or_every` or `boolean`.
set(driftless_properties
  order:order:integer
  general_order
  separable_order
  quadratic_order
  embedded_order:embedded_order:integer
  dense_order:dense_order:integer
  stage_order:stage_order:integer
  a_stability:a_stable:boolean
  l_stability:l_stable:boolean
  symmetry:symmetric:boolean
  energy
  quadratic_invariants
  invariants
  symplecticity:symplectic:boolean
  conjugacy:conjugate_symplectic_order:integer_or_every
  drift
)
