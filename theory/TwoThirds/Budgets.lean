import TwoThirds.Sharing

/-! Section 4, second part: the watchers' budgets, the count of blocked pieces, and Lemma 5. -/
namespace MMS.TwoThirds.Cuts
open Classical

variable {F : Type} [OrderedField F] {n m t : Nat} {I : Profile F n m} (σ : Cuts I)

/-- t - k_i, the number of cuts that are not heavy for i. -/
noncomputable def budget (i : Fin n) : Nat := card fun e => σ.C e ∧ ¬ σ.Heavy i e

/-- The number of picks Z in P_i. -/
noncomputable def spent (Z : Fin m → Prop) (i : Fin n) : Nat := card fun x => σ.P i x ∧ Z x

def Full (t : Nat) (Z : Fin m → Prop) (i : Fin n) : Prop := σ.Watcher t i ∧ σ.budget i ≤ σ.spent Z i

/-- The number of picks in watchers' sets. -/
noncomputable def watched (t : Nat) (Z : Fin m → Prop) : Nat :=
  card fun x => Z x ∧ ∃ i, σ.Watcher t i ∧ σ.P i x

/-- The number of pieces that are blocked only by a full watcher. -/
noncomputable def reserved (t : Nat) (Z : Fin m → Prop) : Nat :=
  card fun x => ¬ Z x ∧ ∃ i, σ.Full t Z i ∧ σ.P i x

def Unblocked (t : Nat) (Z : Fin m → Prop) (x : Fin m) : Prop :=
  ¬ σ.C x ∧ ¬ Z x ∧ ∀ i, σ.Full t Z i → ¬ σ.P i x

variable {σ} {Z G : Fin m → Prop} {i i' i'' : Fin n}

theorem exists_unblocked (h : card σ.C + card Z + σ.reserved t Z < card G) :
    ∃ x, G x ∧ σ.Unblocked t Z x := by
  obtain ⟨x, _⟩ := exists_of_card_lt (Nat.lt_of_le_of_lt
    (Nat.le_trans (card_or_le _ _) (Nat.add_le_add_right (card_or_le σ.C Z) _)) h)
  exact ⟨x, by unfold Unblocked; grind⟩

/-- The count (*): a full watcher blocks at most |S_i| - t further pieces. -/
theorem Full.blocks (h : σ.Full t Z i) :
    card (fun x => σ.P i x ∧ ¬ Z x) + card σ.C ≤ card (I.L i).S := by
  have : card (fun x => σ.P i x ∧ ¬ Z x) + card σ.C + σ.spent Z i ≤ card (I.L i).S + σ.budget i := by
    unfold spent budget; termwise x
    have : σ.Heavy i x → (I.L i).S x := (·.1)
    grind [P]
  have := h.2; omega

theorem reserved_none (h : ∀ i, ¬ σ.Full t Z i) : σ.reserved t Z = 0 := card_empty (by grind)

theorem reserved_one (full : σ.Full t Z i) (only : ∀ g, σ.Full t Z g → g = i) :
    σ.reserved t Z + card σ.C ≤ card (I.L i).S :=
  Nat.le_trans (Nat.add_le_add_right (card_mono (by grind)) _) full.blocks

theorem reserved_two (full : σ.Full t Z i) (full' : σ.Full t Z i')
    (only : ∀ g, σ.Full t Z g → g = i ∨ g = i') :
    σ.reserved t Z + 2 * card σ.C ≤ card (I.L i).S + card (I.L i').S := by
  have : σ.reserved t Z ≤ card (fun x => σ.P i x ∧ ¬ Z x) + card fun x => σ.P i' x ∧ ¬ Z x :=
    Nat.le_trans (card_mono (by grind)) (card_or_le _ _)
  have := full.blocks; have := full'.blocks; omega

/-- The picks in watchers' sets are at least the budgets of the full watchers. -/
theorem Large.budgets_le (h : σ.Large t) (W : Fin n → Prop) (full : ∀ i, W i → σ.Full t Z i) :
    sumOn W σ.budget ≤ σ.watched t Z := calc
  _ ≤ sumOn W (σ.spent Z) := by pointwise [Full]
  _ = _ := sumOn_union W _ _ fun i i' _ hi hi' hx hx' =>
    h.watchers_disjoint (full i hi).1 (full i' hi').1 hx.1 hx'.1
  _ ≤ _ := card_mono fun _ ⟨i, hi, hx, picked⟩ => ⟨picked, i, (full i hi).1, hx⟩

theorem Large.budget_one (h : σ.Large t) (full : σ.Full t Z i) : σ.budget i ≤ σ.watched t Z := by
  simpa only [sumOn_eq] using h.budgets_le (Z := Z) (· = i) (by grind)

theorem Large.budget_two (h : σ.Large t) (full : σ.Full t Z i) (full' : σ.Full t Z i')
    (ne : i' ≠ i) : σ.budget i + σ.budget i' ≤ σ.watched t Z := by
  have := h.budgets_le (Z := Z) (fun g => g = i ∨ g = i') (by grind)
  rwa [sumOn_insert (P := (· = i)) _ ne, sumOn_eq] at this

theorem Large.budget_three (h : σ.Large t) (full : σ.Full t Z i) (full' : σ.Full t Z i')
    (full'' : σ.Full t Z i'') (ne : i' ≠ i) (ne' : ¬ (i'' = i ∨ i'' = i')) :
    σ.budget i + σ.budget i' + σ.budget i'' ≤ σ.watched t Z := by
  have := h.budgets_le (Z := Z) (fun g => (g = i ∨ g = i') ∨ g = i'') (by grind)
  rwa [sumOn_insert (P := fun g => g = i ∨ g = i') _ ne', sumOn_insert (P := (· = i)) _ ne,
    sumOn_eq] at this

/-- Lemma 5: the weight w_i of her pieces among the cuts and the picks is at most t. -/
theorem lemma_5 (quiet : ∀ x, (I.L i).w x < 2 / 3) (within : σ.spent Z i ≤ σ.budget i) :
    sumOn (fun x => (I.L i).S x ∧ (σ.C x ∨ Z x)) (3 * (I.L i).w · - 1) ≤ card σ.C := by
  -- Let c be the largest weight in P_i. A piece of C that is not heavy weighs at most 1 - c.
  obtain ⟨c, nonneg, le_one, picks, light⟩ : ∃ c : F, 0 ≤ c ∧ c ≤ 1 ∧
      (∀ x, σ.P i x → 3 * (I.L i).w x - 1 ≤ c) ∧
      ∀ e, (I.L i).S e → ¬ σ.Heavy i e → 3 * (I.L i).w e - 1 ≤ 1 - c := by
    by_cases some : ∃ x, σ.P i x
    · obtain ⟨x, hx, largest⟩ := exists_max _ (I.L i).w some
      have special : 1 / 3 < (I.L i).w x := hx.1.1
      refine ⟨3 * (I.L i).w x - 1, by grind, by grind, by grind, fun e he light => ?_⟩
      have : ¬ 1 < (I.L i).w e + (I.L i).w x := fun h => light ⟨he, x, hx, h⟩
      grind
    · exact ⟨0, by grind⟩
  have : sumOn (fun x => (I.L i).S x ∧ (σ.C x ∨ Z x)) (3 * (I.L i).w · - 1) + σ.budget i * c ≤
      card σ.C + σ.spent Z i * c := by
    unfold budget spent; termwise x
    have := quiet x; have := picks x; have := light x
    clear quiet picks light; grind (splits := 20) [P]
  have := mul_le_mul_right (lift_le F _ _ within) nonneg
  clear quiet picks light; grind

end MMS.TwoThirds.Cuts
