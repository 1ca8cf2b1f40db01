import Basics.Extremal

/-! Hall's theorem, and the envy-free matching of a lone divider step. -/
namespace MMS
open Classical

variable {n m : Nat}

/-- The neighbours of the set W under the relation R. -/
def Neighbours (R : Fin n → Fin m → Prop) (W : Fin n → Prop) (j : Fin m) : Prop := ∃ i, W i ∧ R i j

/-- g matches the members of I to distinct neighbours. -/
def Matches (R : Fin n → Fin m → Prop) (I : Fin n → Prop) (g : Fin n → Fin m) : Prop :=
  (∀ i, I i → R i (g i)) ∧ ∀ i i', I i → I i' → g i = g i' → i = i'

theorem hall [Nonempty (Fin m)] (R : Fin n → Fin m → Prop) (I : Fin n → Prop)
    (h : ∀ W : Fin n → Prop, (∀ i, W i → I i) → card W ≤ card (Neighbours R W)) :
    ∃ g, Matches R I g := by
  induction hk : card I using Nat.strongRecOn generalizing I R with | ind k ih => ?_
  subst hk
  by_cases tight : ∃ W : Fin n → Prop, (∀ i, W i → I i) ∧ 0 < card W ∧ card W < card I ∧
      card (Neighbours R W) ≤ card W
  · -- Match a tight set, and then the rest, away from its neighbours.
    obtain ⟨W, sub, pos, less, tight⟩ := tight
    obtain ⟨g, hg⟩ := ih _ less R W (fun V hV => h V (by grind)) rfl
    have size : card (fun i => I i ∧ ¬ W i) + card W = card I := by pointwise
    obtain ⟨g', hg'⟩ := ih _ (by omega) (fun i j => R i j ∧ ¬ Neighbours R W j)
      (fun i => I i ∧ ¬ W i) (fun V hV => by
        have := h (fun i => V i ∨ W i) (by grind)
        have : card (fun i => V i ∨ W i) = card V + card W := by pointwise
        have : card (Neighbours R fun i => V i ∨ W i) ≤
            card (Neighbours (fun i j => R i j ∧ ¬ Neighbours R W j) V) + card (Neighbours R W) := by
          refine Nat.le_trans (card_mono ?_) (card_or_le _ _)
          unfold Neighbours; grind
        omega) rfl
    exact ⟨fun i => if W i then g i else g' i, by unfold Matches Neighbours at *; grind⟩
  · -- Every proper subset has a neighbour to spare, so any first match will do.
    by_cases empty : ∀ i, ¬ I i
    · exact ⟨fun _ => ofNonempty, by unfold Matches; grind⟩
    obtain ⟨a, ha⟩ : ∃ a, I a := by grind
    obtain ⟨b, a', rfl, hb⟩ := exists_of_card_pos (P := Neighbours R (· = a))
      (by have := h (· = a) (by grind); rw [card_eq] at this; omega)
    obtain ⟨g, hg⟩ := ih _ (by rw [card_remove ha]; omega) (fun i j => R i j ∧ j ≠ b)
      (fun i => I i ∧ i ≠ a') (fun V hV => by
        have less : card V < card I := card_lt (by grind) ha (by grind)
        have : 0 < card V → ¬ card (Neighbours R V) ≤ card V :=
          fun pos le => tight ⟨V, by grind, pos, less, le⟩
        have : card (Neighbours R V) ≤
            card (Neighbours (fun i j => R i j ∧ j ≠ b) V) + card (· = b) := by
          refine Nat.le_trans (card_mono ?_) (card_or_le _ _)
          unfold Neighbours; grind
        rw [card_eq] at this
        omega) rfl
    exact ⟨fun i => if i = a' then b else g i, by unfold Matches at *; grind⟩

/-- If one of the agents I accepts all the parts J, and there are enough parts, then a nonempty set
L of agents can be matched to parts that nobody else accepts. -/
theorem envy_free_matching (accepts : Fin n → Fin m → Prop) (I : Fin n → Prop) (J : Fin m → Prop)
    (enough : card I ≤ card J) (d : Fin n) (hd : I d) (divider : ∀ j, J j → accepts d j) :
    ∃ (L : Fin n → Prop) (g : Fin n → Fin m), L d ∧ (∀ i, L i → I i ∧ J (g i)) ∧
      Matches accepts L g ∧ ∀ i l, I i → L l → accepts i (g l) → L i := by
  let R j i := I i ∧ accepts i j
  have : Nonempty (Fin n) := ⟨d⟩
  -- Take a smallest nonempty set W of parts that has no more takers than members.
  obtain ⟨W, ⟨sub, pos, few⟩, least⟩ := exists_least
    (fun W : Fin m → Prop => (∀ j, W j → J j) ∧ 0 < card W ∧ card (Neighbours R W) ≤ card W) card
    ⟨J, by simp, Nat.lt_of_lt_of_le (card_pos hd) enough,
      Nat.le_trans (card_mono fun _ ⟨_, _, h, _⟩ => h) enough⟩
  have takes (V : Fin m → Prop) (hV : ∀ j, V j → W j) (j) (hj : V j) : Neighbours R V d :=
    ⟨j, hj, hd, divider j (sub j (hV j hj))⟩
  obtain ⟨f, hf, injective⟩ := hall R W fun V hV => by
    refine byContradiction fun no => ?_
    obtain ⟨j, hj⟩ := exists_of_card_pos (P := V) (by omega)
    have := card_pos (takes V hV j hj)
    have := card_remove hj
    have := card_mono hV
    have : card (Neighbours R fun x => V x ∧ x ≠ j) ≤ card (Neighbours R V) :=
      card_mono fun _ ⟨x, hx, h⟩ => ⟨x, hx.1, h⟩
    have := least (fun x => V x ∧ x ≠ j) ⟨by grind, by omega, by omega⟩
    omega
  obtain ⟨j, hj⟩ := exists_of_card_pos pos
  have onto (i) : ∃ j, Neighbours R W i → W j ∧ f j = i := byContradiction fun no => by
    have : card (fun i => ∃ j, W j ∧ f j = i) < card (Neighbours R W) :=
      card_lt (a := i) (fun _ ⟨j, hj, e⟩ => ⟨j, hj, e ▸ hf j hj⟩)
        (byContradiction fun h => no ⟨j, fun h' => absurd h' h⟩) fun ⟨j, h⟩ => no ⟨j, fun _ => h⟩
    rw [card_image W f injective] at this
    omega
  obtain ⟨g, hg⟩ := axiomOfChoice onto
  refine ⟨Neighbours R W, g, takes W (by simp) j hj, ?_, by unfold Matches; grind,
    fun i l hi hl h => ⟨g l, (hg l hl).1, hi, h⟩⟩
  grind

end MMS
