import Angelic.Costs

/-! Section 5: Lemma 5. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {H : Position F n m} {e : Fin m} {Q : Nat}

/-- No set of more than r pieces threatens two agents. -/
def CoreAtMost (H : Position F n m) (r : Nat) : Prop :=
  ∀ Z a b, H.Threatens Z a → H.Threatens Z b → a ≠ b → card Z ≤ r

theorem Hard.lemma5 (hard : H.Hard) (two : 2 ≤ Q) (even : Q % 2 = 0) (core : H.CoreAtMost Q)
    (many : Q + 2 ≤ card (H.Threat Q (· = e))) : H.HasRound := by
  have pos : (0 : F) < Q := by simpa using (cast_lt (F := F)).2 (show 0 < Q by omega)
  obtain ⟨δ, hδ⟩ : ∃ δ : F, δ * Q = 1 / 2 := ⟨_, div_mul_cancel _ pos⟩
  have members {T Z f} (r : H.Round e T Z f) (few : card Z ≤ Q) : ∃ i j d g d' g', i ≠ j ∧
      T i ∧ T j ∧ H.Able e (fun _ => False) Q i d g ∧ H.Able e (fun _ => False) Q j d' g' := by
    have := r.stay (M := H.Threat Q (· = e)) fun _ => Threat.active
    obtain ⟨i, j, hi, hj, ij⟩ := exists_two (P := fun i => H.Threat Q (· = e) i ∧ T i) (by omega)
    obtain ⟨d, g, ai⟩ := hi.1.lemma4 (Y := fun _ => False) hard rfl (by simp)
    obtain ⟨d', g', aj⟩ := hj.1.lemma4 (Y := fun _ => False) hard rfl (by simp)
    exact ⟨i, j, d, g, d', g', ij, hi.2, hj.2, ai, aj⟩
  have small {i d g} (able : H.Able e (fun _ => False) Q i d g) : d ≤ δ := by
    have := able.a
    rw [sumOn_empty _ fun _ => id] at this
    exact (mul_le_mul_iff pos).1 (by rw [hδ]; clear members hδ; grind only)
  have fillers (h) (le : 2 * h ≤ Q) :
      ∃ T Z f, H.Round e T Z f ∧ card Z = 2 * h ∧ f ≤ 2 * h * δ := by
    induction h with
    | zero => exact ⟨_, _, _, .start, card_empty fun _ => id, by clear members small; grind only⟩
    | succ h ih =>
      obtain ⟨T, Z, f, r, size, cheap⟩ := ih (by omega)
      obtain ⟨i, j, d, g, d', g', ij, hi, hj, ai, aj⟩ := members r (by omega)
      obtain ⟨x, hx, -, _⟩ := ai.filler Z (by omega)
      obtain ⟨y, hy, -, _⟩ := aj.filler (fun j => Z j ∨ j = x) (by rw [card_insert hx.1]; omega)
      obtain ⟨new, ne⟩ := not_or.1 hy.1
      obtain ⟨T', f', r', -, cost⟩ :=
        r.extend hx ⟨new, hy.2⟩ (Ne.symm ne) ⟨hi, ai.sharer⟩ ⟨hj, aj.sharer⟩ ij
      refine ⟨_, _, _, r', by rw [card_add_two hx.1 new (Ne.symm ne)]; omega, ?_⟩
      have := cost i j hi hj ai.sharer aj.sharer (.inl ij); have := small ai; have := small aj
      clear members small cost ih
      grind only
  obtain ⟨T, Z, f, r, size, cheap⟩ := fillers (Q / 2) (by omega)
  replace cheap : 2 * f ≤ 1 := by
    rw [lift_eq F Q (Q / 2 + Q / 2), cast_add] at hδ
    generalize ((Q / 2 : Nat) : F) = h at hδ cheap
    replace hδ := Std.le_of_eq hδ
    clear members small fillers size even pos
    grind only
  obtain ⟨i, j, d, g, d', g', ij, hi, hj, ai, aj⟩ := members r (by omega)
  clear members small fillers hδ
  have last {i j d g d' g'} (ij : i ≠ j) (hi : T i) (hj : T j)
      (ai : H.Able e (fun _ => False) Q i d g) (aj : H.Able e (fun _ => False) Q j d' g')
      (order : 2 * (d + g') ≤ 1) : H.HasRound := by
    obtain ⟨x, hx, -, _⟩ := ai.filler Z (by omega)
    refine r.finish_top hard hx ⟨hi, ai.sharer⟩ hj aj ij (by grind only)
      (card_le_one fun a b ha hb => byContradiction fun ab => ?_)
    have := core _ a b ha.1 hb.1 ab; have := card_insert hx.1
    omega
  by_cases order : 2 * (d + g') ≤ 1
  · exact last ij hi hj ai aj order
  · exact last ij.symm hj hi aj ai (by have := ai.b; have := aj.b; clear last; grind only)

end MMS.Angelic.Position
