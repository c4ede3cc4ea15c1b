"""The sums over k. They alternate, and cancel by a few bits for each eigenvalue, so they are done in exact arithmetic.

They do not involve r. For each z they are summed once, into a number and a few matrices between the two spectra,

    P[w]      = Σ_k w(k) k! u^k e_k(Λ) e_k(Γ),                                                  u = -β/z,
    K_σ[w]_ij = Σ_k w(k) (k-1)! u^k e_k(Λ) e_(k+σ)(Γ) π_(k,i)(Λ) π_(k+σ,j)(Γ),                                 (13)

which are then rounded to floats. The matrices are formed only in the short bases that a window has for each side.

    symbol                                   variable                                  file
    e_k; π_(k,j) = ∂ log e_k / ∂ log v_j     `e`; `SymmetricFunctions.gradients`       symmetric
    ρ_k; E_k                                 `log_ratios`; `exponents`                 symmetric
    u; σ; the centre c of (14)               `variable`; `shift`; `centre`             kernels
    P, K                                     `Kernels.plain`, `Kernels.matrices`       kernels
    the primes q and their product Q (15)    `Moduli`                                  modular
"""
