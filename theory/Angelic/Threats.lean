import Angelic.Rebinning

/-! Section 2: hard states and threats, and Lemma 3.

The bins hold only indivisible pieces, so `S i` is the set of all her divisible special pieces. A
threat is stated over all layouts, which makes the largest surplus λ unnecessary. -/
namespace MMS.Angelic
open Classical

/-- All that sections 2 to 7 see of a state. Agent i divides piece j if `div i j`, and it is worth
`w i j` to her. Her share is 1. -/
structure Position (F : Type) (n m : Nat) where
  ρ : F
  active : Fin n → Prop
  div : Fin n → Fin m → Prop
  w : Fin n → Fin m → F

variable {F : Type} [OrderedField F] {n m : Nat}

namespace Position
variable (H : Position F n m)

def Special (i : Fin n) (j : Fin m) : Prop := 1 - H.ρ < H.w i j

def S (i : Fin n) (j : Fin m) : Prop := H.div i j ∧ H.Special i j

/-- What sections 2 to 7 use of a hard state. The last two parts come from Lemma 2. -/
structure Hard : Prop where
  above : 1 < 2 * H.ρ
  below : 3 * H.ρ ≤ 2
  nonneg : ∀ i j, H.active i → 0 ≤ H.w i j
  quiet : ∀ i j, H.active i → H.w i j < H.ρ
  sound : ∀ i, H.active i → Sound n (1 - H.ρ) (H.div i) (H.w i) (card H.active)
  large : ∀ i, H.active i → ∃ x y, 1 < x + y ∧ 2 ≤ card (x ≤ H.w i ·) ∧
    card H.active < card (y ≤ H.w i ·)
  shared : ∃ e a b, a ≠ b ∧ H.active a ∧ H.active b ∧ H.S a e ∧ H.S b e

/-- Z is a set Z' of inequality (2), with P = |Z|. -/
structure Danger (i : Fin n) (Z : Fin m → Prop) : Prop where
  active : H.active i
  even : card Z % 2 = 0
  two : 2 ≤ card Z
  sub : ∀ j, Z j → H.S i j
  few : card (H.Special i) + card Z ≤ 2 * card H.active
  poor : ∀ U σ, card H.active < U + card Z → Layout n (1 - H.ρ) (H.div i) (H.w i) U σ →
    σ + sumOn Z (fun j => 2 * (1 - H.ρ) - H.w i j) < 2 * (1 - H.ρ) * card H.active + (1 - H.ρ)

/-- Z P-threatens her, for some P ≥ Q. -/
def Threat (Q : Nat) (Z : Fin m → Prop) (i : Fin n) : Prop :=
  ∃ Z', H.Danger i Z' ∧ Q ≤ card Z' ∧ ∀ j, Z j → Z' j

abbrev Threatens := H.Threat 2

variable {H} {i : Fin n} {e : Fin m} {Z Y : Fin m → Prop} {Q Q' : Nat}

theorem Threat.mono (h : H.Threat Q Z i) (sub : ∀ j, Y j → Z j) (le : Q' ≤ Q := by omega) :
    H.Threat Q' Y i :=
  let ⟨Z', d, size, h⟩ := h
  ⟨Z', d, by omega, fun j hj => h j (sub j hj)⟩

theorem Threat.active (h : H.Threat Q Z i) : H.active i := let ⟨_, d, _⟩ := h; d.active

theorem Threat.S (h : H.Threat Q Z i) (he : Z e) : H.S i e :=
  let ⟨_, d, _, h⟩ := h; d.sub e (h e he)

/-- P is even, so it is at least |Z| rounded up to an even number. -/
theorem Threat.roundUp (h : H.Threat Q Z i) (le : Q' ≤ card Z + card Z % 2) : H.Threat Q' Z i :=
  let ⟨Z', d, _, h⟩ := h
  ⟨Z', d, by have := card_mono h; have := d.even; omega, h⟩

/-- Lemma 3, when she does not divide e. What is left is worth `w'` to her. -/
theorem Hard.lemma3 (hard : H.Hard) (hi : H.active i) (he : ¬ H.div i e) (even : card Z % 2 = 0)
    (pos : 0 < card Z) {k : Nat} (hk : k + card Z = card H.active) {w' : Fin m → F}
    (nonneg : ∀ j, 0 ≤ w' j) (kept : ∀ j, ¬ Z j → j ≠ e → H.w i j ≤ w' j)
    (safe : ¬ H.Danger i Z) : Sound n (1 - H.ρ) (H.div i) w' k ∨ Rich (1 - H.ρ) w' k := by
  have ht : 0 ≤ 1 - H.ρ := by have := hard.below; grind only
  have size := congrArg (2 * (1 - H.ρ) * ·) (lift_eq F _ _ hk)
  have worth (j) : 0 ≤ H.w i j ∧ H.w i j ≤ 2 * (1 - H.ρ) := by
    have := hard.nonneg i j hi; have := hard.quiet i j hi; have := hard.below; grind only
  by_cases sub : ∃ z, Z z ∧ ¬ H.S i z
  · obtain ⟨z, hz, out⟩ := sub
    have := ((hard.sound i hi).mono (U' := k + 1 + 1) (by omega) (Std.le_refl _)).drop ht
      (e := z) out
    have := (this.drop ht (e := e) (by grind only)).lose (w' := w')
      (fun j => if Z j ∧ j ≠ z then 2 * (1 - H.ρ) else 0) (by grind only) (by grind)
    refine .inl (this.mono (Nat.le_refl _) ?_)
    have total : sum (fun j => if Z j ∧ j ≠ z then 2 * (1 - H.ρ) else 0) =
      card (fun j => Z j ∧ j ≠ z) * (2 * (1 - H.ρ)) := by casewise
    rw [card_remove hz] at size
    rw [total]
    grind only
  by_cases few : ¬ card (H.Special i) + card Z ≤ 2 * card H.active
  · have : card (H.Special i) ≤ card (1 - H.ρ < w' ·) + card Z + card (· = e) := by
      pointwise [Special]
    rw [card_eq] at this
    exact .inr (by unfold Rich; omega)
  refine .inl (byContradiction fun unsound => safe ⟨hi, even, by omega, by grind only, by omega,
    fun U σ hU layout => byContradiction fun enough => unsound ?_⟩)
  have := ((layout.mono (U' := k + 1) (by omega) (Std.le_refl _)).drop ht (e := e)
    (by grind only)).lose (w' := w') (fun j => if Z j then H.w i j else 0) (by grind) (by grind)
  refine this.mono (Nat.le_refl _) ?_
  have : sum (fun j => if Z j then H.w i j else 0) + sumOn Z (fun j => 2 * (1 - H.ρ) - H.w i j) =
    card Z * (2 * (1 - H.ρ)) := by casewise
  grind only

end Position
end MMS.Angelic
