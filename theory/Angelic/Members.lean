import Angelic.Costs

/-! The members of sections 6 and 7. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat}

/-- W is open at e. -/
def OpenAt (H : Position F n m) (W : Fin m → Prop) (e : Fin m) : Prop :=
  W e ∧ 2 ≤ card W ∧ ∀ i, H.Threatens (fun j => W j ∧ j ≠ e) i → H.div i e

/-- M is a set of |Y| + 2 able sharers. Each lacks at most one piece of Y, and no two the same. -/
structure Members (H : Position F n m) (e : Fin m) (Y : Fin m → Prop) (M : Fin n → Prop)
    (d g : Fin n → F) : Prop where
  many : card Y + 2 ≤ card M
  able : ∀ i, M i → H.Able e Y 2 i (d i) (g i)
  lacks : ∀ i, M i → ∃ y, ∀ x, Y x → x ≠ y → H.div i x
  once : ∀ i j x, M i → M j → i ≠ j → Y x → H.div i x ∨ H.div j x

variable {H : Position F n m} {e : Fin m} {W Y Z : Fin m → Prop} {a b i : Fin n}
variable {M T : Fin n → Prop} {d g : Fin n → F} {f : F}

/-- If W threatens a and b and is open at no piece of W - e, there are members for W - e. -/
theorem Hard.members (hard : H.Hard) (ha : H.Threatens W a) (hb : H.Threatens W b) (ab : a ≠ b)
    (he : W e) (hY : ∀ j, Y j ↔ W j ∧ j ≠ e) (closed : ∀ y, Y y → ¬ H.OpenAt W y) :
    ∃ M d g, H.Members e Y M d g := by
  have hurt (y : Fin m) : ∃ i, Y y → H.Threatens (fun j => W j ∧ j ≠ y) i ∧ ¬ H.div i y := by
    refine byContradiction fun no => no ⟨a, fun hy => (closed y hy ?_).elim⟩
    obtain ⟨hy, ne⟩ := (hY y).1 hy
    exact ⟨hy, two_le_card hy he ne,
      fun i h => byContradiction fun no' => no ⟨i, fun _ => ⟨h, no'⟩⟩⟩
  obtain ⟨who, hw⟩ := axiomOfChoice hurt
  clear hurt closed
  have has (y x) (hy : Y y) (hx : Y x) : H.div (who y) x ↔ x ≠ y :=
    ⟨fun h eq => (hw y hy).2 (eq ▸ h), fun ne => ((hw y hy).1.S ⟨((hY x).1 hx).1, ne⟩).1⟩
  have all (x) (hx : Y x) : H.div a x ∧ H.div b x :=
    ⟨(ha.S ((hY x).1 hx).1).1, (hb.S ((hY x).1 hx).1).1⟩
  have each (i : Fin n) : ∃ dg : F × F,
      (∃ y, Y y ∧ who y = i) ∨ i = a ∨ i = b → H.Able e Y 2 i dg.1 dg.2 := by
    refine byContradiction fun no => no ⟨(0, 0), fun h => ?_⟩
    obtain ⟨d, g, able⟩ : ∃ d g, H.Able e Y 2 i d g := by
      rcases h with ⟨y, hy, rfl⟩ | rfl | rfl
      · exact (hw y hy).1.lemma4 hard ⟨he, ((hY y).1 hy).2.symm⟩ fun x hx h =>
          ⟨⟨((hY x).1 hx).1, (has y x hy hx).1 h⟩, ((hY x).1 hx).2⟩
      · exact ha.lemma4 hard he fun x hx _ => (hY x).1 hx
      · exact hb.lemma4 hard he fun x hx _ => (hY x).1 hx
    exact (no ⟨(d, g), fun _ => able⟩).elim
  obtain ⟨dg, able⟩ := axiomOfChoice each
  refine ⟨_, _, _, ?_, able, ?_, ?_⟩ <;> clear able each hw hY
  · rw [card_add_two (Z := fun i => ∃ y, Y y ∧ who y = i) (by grind) (by grind) ab,
      card_image Y who fun y y' hy hy' _ => by
        have := has y y hy hy; have := has y' y hy' hy; grind only]
    exact Nat.le_refl _
  · rintro i (⟨y, hy, rfl⟩ | h)
    · exact ⟨y, fun x hx => (has y x hy hx).2⟩
    · exact ⟨e, by grind⟩
  · grind

namespace Members
variable (h : H.Members e Y M d g)
include h

theorem sharers (i) (hi : M i) : H.active i ∧ H.Sharer e i :=
  ⟨(h.able i hi).active, (h.able i hi).sharer⟩

theorem stay (r : H.Round e T Z f) : card Y + 2 ≤ card (fun i => M i ∧ T i) + card Z :=
  Nat.le_trans h.many (r.stay fun i hi => (h.sharers i hi).1)

/-- A member has a filler outside Y and any one more piece. -/
theorem filler (hi : M i) (z : Fin m) :
    ∃ x, H.Fresh e (fun j => Y j ∨ j = z) x ∧ H.c e i x ≤ d i := by
  obtain ⟨y, lacks⟩ := h.lacks i hi
  obtain ⟨x, hx, indivisible, le⟩ := (h.able i hi).filler (fun j => j = y ∨ j = z)
    (by simpa only [card_eq] using card_or_le (· = y) (· = z))
  exact ⟨x, ⟨by have := hx.1; grind only, hx.2⟩, le⟩

/-- Two members can take any two pieces of Y, one each. -/
theorem assign {x y : Fin m} (two : 2 ≤ card fun i => M i ∧ T i) (hx : Y x) (hy : Y y) :
    ∃ i j, (M i ∧ T i) ∧ (M j ∧ T j) ∧ i ≠ j ∧ H.div i x ∧ (x ≠ y → H.div j y) := by
  obtain ⟨i, j, hi, hj, ij⟩ := exists_two two
  have := h.once i j x hi.1 hj.1 ij hx; have := h.once i j y hi.1 hj.1 ij hy
  obtain ⟨u, hu⟩ := h.lacks i hi.1
  obtain ⟨v, hv⟩ := h.lacks j hj.1
  by_cases order : H.div i x ∧ (x ≠ y → H.div j y)
  · exact ⟨i, j, hi, hj, ij, order⟩
  · exact ⟨j, i, hj, hi, ij.symm, by grind only⟩

end Members
end MMS.Angelic.Position
