import TwoThirds.Layouts

/-! Section 1: one-agent steps. -/
namespace MMS.TwoThirds
open Classical Layout

variable {F : Type} [OrderedField F] {n m : Nat}

/-- The bins of an MMS partition give a layout. -/
theorem sound_of_bins {d : Fin m → Bool} {w : Fin m → F} (bin : Fin m → Fin n) {k : Nat}
    (nonneg : ∀ j, 0 ≤ w j) (fits : ∀ b, sumOn (fun j => ¬ d j ∧ bin j = b) w ≤ 1)
    (total : n ≤ sum w) (hk : k ≤ n) : ∃ L : Layout F m, L.w = w ∧ L.Sound d k := by
  let In b j := ¬ d j ∧ 1 / 3 < w j ∧ bin j = b
  let Two b := card (In b) = 2
  let M j := In (bin j) j ∧ Two (bin j)
  let Y j := In (bin j) j ∧ ¬ Two (bin j)
  have at_most_two (b) : card (In b) ≤ 2 := byContradiction fun no => by
    obtain ⟨j, hj⟩ := exists_of_card_pos (P := In b) (by omega)
    have three := lift_le F 3 (card (In b))
    have : card (In b) + sumOn (· = j) (fun j => 3 * w j - 1) ≤
        3 * sumOn (fun j => ¬ d j ∧ bin j = b) w := by pointwise
    rw [sumOn_eq] at this
    have := fits b; grind
  have pairs : card M = 2 * card Two := by
    rw [card, sumOn_fibres _ bin, card, sumOn, mul_sum]
    refine sum_congr fun b => ?_
    split
    next two => exact Eq.trans (card_congr (by grind)) two
    next => exact card_empty (by grind)
  have singles : card Y ≤ card (¬ Two ·) := by
    rw [card, sumOn_fibres _ bin]
    refine sum_le fun b => ?_
    split
    next one =>
      have := at_most_two b
      exact Nat.le_trans (card_mono (Q := In b) (by grind)) (by grind)
    next => exact Nat.le_of_eq (card_empty (by grind))
  have paired : sumOn M w ≤ card Two := by
    rw [sumOn_fibres _ bin, cast_card]
    refine sum_le fun b => ?_
    split
    · exact Std.le_trans (sumOn_mono nonneg (by grind)) (fits b)
    · rw [sumOn_empty _ (by grind)]; grind
  have bins : card Two + card (¬ Two ·) = card fun _ : Fin n => True := by pointwise
  rw [card_all] at bins
  let L : Layout F m := ⟨w, M, Y⟩
  have counted : 2 * L.T + 2 * sumOn M w = 2 * sum w + card M := by
    unfold T; pointwise [counted]
  have := lift_eq F _ _ pairs
  have := lift_le F L.halves (2 * n) (by simp only [halves, L]; omega)
  have := lift_le F k n
  refine ⟨L, rfl, ⟨nonneg, by grind, fun j hj => ?_, by grind, by simp only [L]; omega⟩, ?_⟩
  · have := le_sumOn (P := fun x => ¬ d x ∧ bin x = bin j) (a := j) nonneg (by grind)
    have := fits (bin j)
    grind
  · clear at_most_two fits; grind

/-- An agent stays sound when another leaves with the fraction f of the piece j, provided that she
herself, if she divides j, would have needed no less. -/
theorem Layout.Sound.step {L : Layout F m} {d : Fin m → Bool} {k : Nat} (h : L.Sound d (k + 1))
    (j : Fin m) {f : F} (hf : 0 ≤ f ∧ f ≤ 1) (least : d j → f * L.w j ≤ 2 / 3) :
    ∃ L' : Layout F m, L'.Sound d k ∧ (∀ x, L'.w x ≤ L.w x) ∧
      L'.w j ≤ if d j then (1 - f) * L.w j else 0 := by
  obtain ⟨valid, total, surplus⟩ := h
  have nonneg := valid.nonneg j
  have := mul_nonneg hf.1 nonneg
  have := mul_le_mul_right hf.2 nonneg
  by_cases binned : L.M j ∨ L.Y j
  · obtain ⟨L', valid', lowered, _, bins, _⟩ := valid.delete_bin (c := 0) binned (by grind)
    have := lift_eq F _ _ bins
    have := valid.alone j
    exact ⟨L', ⟨valid', by grind⟩, lowered, by grind⟩
  · obtain ⟨L', valid', lowered, _, bins, _⟩ :=
      valid.lower_free (j := j) (c := if d j then (1 - f) * L.w j else 0) (by grind) (by grind)
    have := valid.covers j
    exact ⟨L', ⟨valid', by grind⟩, lowered, by grind⟩

variable {d : Fin n → Fin m → Bool} {w w' : Fin n → Fin m → F} {A : Fin n → Prop}

/-- Some agent needs the smallest fraction of an acceptable piece. -/
theorem exists_taker (d : Fin n → Fin m → Bool) {i j} (hi : A i) (acceptable : 2 / 3 ≤ w i j) :
    ∃ a f, A a ∧ (0 ≤ f ∧ f ≤ 1) ∧ 2 / 3 ≤ usable (d a j) f * w a j ∧
      ∀ i, A i → d i j → f * w i j ≤ 2 / 3 := by
  by_cases divides : ∃ a, A a ∧ d a j ∧ 2 / 3 ≤ w a j
  · obtain ⟨a, ha, most⟩ := exists_max _ (w · j) divides
    have pos : 0 < w a j := by grind
    have nonneg := div_nonneg (a := 2 / 3) (by grind) pos
    have exact := div_mul_cancel (2 / 3) pos
    refine ⟨a, 2 / 3 / w a j, ha.1, ⟨nonneg, (div_le_iff pos).2 (by grind)⟩, ?_, fun i _ _ => ?_⟩
    · simp [usable, ha, exact, Std.le_refl]
    · exact Std.le_trans (mul_le_mul_left (b := w a j) (by clear exact nonneg; grind) nonneg)
        (Std.le_of_eq exact)
  · exact ⟨i, 1, hi, by grind, by simp [usable]; grind, by grind⟩

/-- If the others can be served from what a one-agent step leaves, all can be served. -/
theorem Serves.step {a j} {f : F} (ha : A a) (hf : 0 ≤ f ∧ f ≤ 1)
    (nonneg : ∀ i, A i → ∀ e, 0 ≤ w i e) (served : 2 / 3 ≤ usable (d a j) f * w a j)
    (rest : Serves d w' fun i => A i ∧ i ≠ a)
    (left : ∀ i, A i ∧ i ≠ a →
      (∀ e, w' i e ≤ w i e) ∧ w' i j ≤ if d i j then (1 - f) * w i j else 0) : Serves d w A := by
  obtain ⟨x, x_nonneg, once, enough⟩ := rest
  let taken e := if e = j then f else 0
  have kept (i e) : 0 ≤ (1 - taken e) * x i e := mul_nonneg (by grind) (x_nonneg i e)
  refine ⟨fun i e => if i = a then taken e else (1 - taken e) * x i e, by grind, fun e => ?_,
    fun i hi => ?_⟩
  · have := mul_le_mul_left (once e) (c := 1 - taken e) (by grind)
    have : sumOn A (fun i => if i = a then taken e else (1 - taken e) * x i e) =
        (1 - taken e) * sumOn (fun i => A i ∧ i ≠ a) (x · e) + sumOn (· = a) fun _ => taken e := by
      clear left served; pointwise
    rw [sumOn_eq] at this; grind
  by_cases taker : i = a
  · rw [sum_single j (by grind [usable])]; simpa [taker, taken] using served
  refine Std.le_trans (enough i ⟨hi, taker⟩) (sum_le fun e => ?_)
  obtain ⟨lowered, spoilt⟩ := left i ⟨hi, taker⟩
  have positive := usable_nonneg (d i e) (x_nonneg i e)
  simp only [taker, if_false]
  by_cases same : e = j
  · subst same
    refine Std.le_trans (mul_le_mul_left spoilt positive) ?_
    by_cases divides : d i e
    · simp only [usable, divides, taken]; grind
    · have := mul_nonneg (usable_nonneg (d i e) (kept i e)) (nonneg i hi e)
      rw [if_neg divides]; grind
  · rw [show (1 - taken e) * x i e = x i e by grind]
    exact mul_le_mul_left (lowered e) positive

/-- Lemma 1: it is enough to serve sound agents to whom no piece is acceptable. -/
theorem lemma_1
    (quiet : ∀ (A : Fin n → Prop) (L : Fin n → Layout F m),
      (∀ i, A i → (L i).Sound (d i) (card A) ∧ ∀ j, (L i).w j < 2 / 3) →
      Serves d (fun i => (L i).w) A)
    (A : Fin n → Prop) (L : Fin n → Layout F m) (sound : ∀ i, A i → (L i).Sound (d i) (card A)) :
    Serves d (fun i => (L i).w) A := by
  induction hk : card A using Nat.strongRecOn generalizing A L with | ind k ih => ?_
  subst hk
  by_cases acceptable : ∃ i j, A i ∧ 2 / 3 ≤ (L i).w j
  · obtain ⟨i, j, hi, acceptable⟩ := acceptable
    obtain ⟨a, f, ha, hf, served, least⟩ := exists_taker (w := fun i => (L i).w) d hi acceptable
    have size := card_remove ha
    obtain ⟨L', after⟩ := choose_on (A := fun i => A i ∧ i ≠ a) fun i hi =>
      (size ▸ sound i hi.1).step j hf (least i hi.1)
    exact .step ha hf (fun i hi => (sound i hi).1.nonneg) served
      (ih _ (by omega) _ L' (fun i hi => (after i hi).1) rfl) fun i hi => (after i hi).2
  · exact quiet A L fun i hi => ⟨sound i hi, by clear ih quiet; grind⟩

end MMS.TwoThirds
