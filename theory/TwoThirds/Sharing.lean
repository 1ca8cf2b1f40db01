import TwoThirds.Cuts

/-! Section 4, first part: how each cut is shared, and what its sharers pick. -/
namespace MMS.TwoThirds.Cuts
open Classical

variable {F : Type} [OrderedField F] {n m t : Nat} {I : Profile F n m} {σ : Cuts I}

/-- Each cut has one sharer b, in the set B, and one other, a. -/
structure Sharing (σ : Cuts I) where
  B : Fin n → Prop
  fraction : Fin n → F
  sharer : ∀ g, B g → σ.sharer g
  count_b : ∀ R : Fin m → Prop, card (fun g => B g ∧ R (σ.cut g)) = card fun e => σ.C e ∧ R e
  count_a : ∀ R : Fin m → Prop,
    card (fun g => (σ.sharer g ∧ ¬ B g) ∧ R (σ.cut g)) = card fun e => σ.C e ∧ R e
  nonneg : ∀ g, σ.sharer g → 0 ≤ fraction g
  once : ∀ e, σ.C e → sumOn (fun g => σ.sharer g ∧ σ.cut g = e) fraction = 1
  value_a : ∀ g, σ.sharer g → ¬ B g → 1 / 3 ≤ fraction g * (I.L g).w (σ.cut g)
  value_b : ∀ g, B g → fraction g * (I.L g).w (σ.cut g) = (I.L g).w (σ.cut g) - 1 / 3

theorem exists_sharing [Nonempty (Fin n)] (σ : Cuts I) : Nonempty σ.Sharing := by
  have pair (e) (he : σ.C e) : ∃ a b, a ≠ b ∧ (I.L b).w e ≤ (I.L a).w e ∧
      ∀ g, σ.sharer g ∧ σ.cut g = e ↔ g = a ∨ g = b := by
    have two := σ.two e he
    obtain ⟨a, b, ha, hb, ne⟩ := exists_two (Nat.le_of_eq two.symm)
    have only (g) (hg : σ.sharer g ∧ σ.cut g = e) : g = a ∨ g = b := byContradiction fun no => by
      have := two_le_card (P := fun x => (σ.sharer x ∧ σ.cut x = e) ∧ x ≠ g)
        ⟨ha, by grind⟩ ⟨hb, by grind⟩ ne
      rw [card_remove (P := fun x => σ.sharer x ∧ σ.cut x = e) hg] at two; omega
    by_cases (I.L b).w e ≤ (I.L a).w e
    · exact ⟨a, b, by grind⟩
    · exact ⟨b, a, by grind⟩
  obtain ⟨a, pair⟩ := choose_on pair
  obtain ⟨b, pair⟩ := choose_on pair
  have own (g) (hg : σ.sharer g) := pair _ (σ.mem g hg).1
  have count (f : Fin m → Fin n) (Q : Fin n → Prop) (hQ : ∀ g, Q g → σ.C (σ.cut g) ∧ g = f (σ.cut g))
      (hf : ∀ e, σ.C e → Q (f e) ∧ σ.cut (f e) = e) (R : Fin m → Prop) :
      card (fun g => Q g ∧ R (σ.cut g)) = card fun e => σ.C e ∧ R e := by
    clear pair own
    rw [← card_image _ σ.cut (by grind)]
    exact card_congr fun e => ⟨by grind, fun h => ⟨f e, by grind⟩⟩
  -- The fraction of e that is worth 1/3 to b goes to a.
  let third e := 1 / 3 / (I.L (b e)).w e
  have thirds (e) (he : σ.C e) : 0 ≤ third e ∧ third e ≤ 1 ∧ third e * (I.L (b e)).w e = 1 / 3 := by
    obtain ⟨hb, cut⟩ := ((pair e he).2.2 (b e)).2 (.inr rfl)
    have special : 1 / 3 < (I.L (b e)).w e := by simpa [cut, Layout.Special] using (σ.mem _ hb).2.1
    clear pair own count
    have pos : 0 < (I.L (b e)).w e := by grind
    exact ⟨div_nonneg (by grind) pos, (div_le_iff pos).2 (by grind), div_mul_cancel _ pos⟩
  clear_value third
  have ends (e) (he : σ.C e) := And.intro (pair e he).1
    (And.intro (((pair e he).2.2 _).2 (.inl rfl)) (((pair e he).2.2 _).2 (.inr rfl)))
  have either (g) (hg : σ.sharer g) := And.intro (σ.mem g hg).1 (((own g hg).2.2 g).1 ⟨hg, rfl⟩)
  refine ⟨{
    B g := σ.sharer g ∧ g = b (σ.cut g)
    fraction g := if g = b (σ.cut g) then 1 - third (σ.cut g) else third (σ.cut g)
    sharer _ h := h.1
    count_b := count b _ (fun g h => ⟨(σ.mem g h.1).1, h.2⟩) fun e he => ?_
    count_a := count a _ (fun g h => ?_) fun e he => ?_
    nonneg g hg := ?_, once e he := ?_, value_a g hg notB := ?_, value_b g hg := ?_ }⟩
  · have := ends e he; clear pair own count thirds ends either; grind
  · have := either g h.1; clear pair own count thirds ends either; grind
  · have := ends e he; clear pair own count thirds ends either; grind
  · have := thirds _ (σ.mem g hg).1; clear pair own count thirds ends either; grind
  · have ends := ends e he
    simp only [(pair e he).2.2]
    rw [sumOn_insert (P := (· = a e)) _ (Ne.symm ends.1), sumOn_eq]
    clear pair own count thirds either; grind
  · have third := thirds _ (σ.mem g hg).1
    have := mul_le_mul_left (own g hg).2.1 third.1
    rw [← (either g hg).2.resolve_right fun h => notB ⟨hg, h⟩, third.2.2] at this
    rwa [if_neg fun h => notB ⟨hg, h⟩]
  · have third := (thirds _ (σ.mem g hg.1).1).2.2
    rw [← hg.2] at third
    rw [if_pos hg.2]; clear pair own count thirds ends either; grind

namespace Sharing
variable (s : σ.Sharing)

theorem card_b : card s.B = card σ.C := by simpa using s.count_b fun _ => True

include s in
theorem card_sharers : card σ.sharer = 2 * card σ.C := by
  have a : card (fun g => σ.sharer g ∧ ¬ s.B g) = card σ.C := by simpa using s.count_a fun _ => True
  have : card σ.sharer = card (fun g => σ.sharer g ∧ ¬ s.B g) + card s.B := by pointwise [s.sharer]
  have := s.card_b; omega

/-- The piece x completes an acceptable bundle for the sharer g. -/
def Suits (g : Fin n) (x : Fin m) : Prop := 2 / 3 ≤ s.fraction g * (I.L g).w (σ.cut g) + (I.L g).w x

variable {s} {g : Fin n} {x : Fin m}

theorem suits_a (hg : σ.sharer g) (ha : ¬ s.B g) (hx : (I.L g).Special x) : s.Suits g x := by
  have := s.value_a g hg ha; grind [Suits, Layout.Special]

theorem suits_b (hb : s.B g) (hx : 1 < (I.L g).w (σ.cut g) + (I.L g).w x) : s.Suits g x := by
  have := s.value_b g hb; grind [Suits]

end Sharing
end MMS.TwoThirds.Cuts
