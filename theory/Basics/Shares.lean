import Basics.Extremal

/-!
The maximin share by water-filling: pool the divisible items, place the others in n bins, and let
the pool raise the lowest bins to a common level. The share is the highest such level.
-/
namespace MMS
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {v : Valuation F m} {μ : F}

def pool (v : Valuation F m) : F := ∑ j, if v.divisible j then v.value j else 0

/-- The value of the indivisible items in bin b, when item j is placed in `bin j`. -/
def load (v : Valuation F m) (bin : Fin m → Fin n) (b : Fin n) : F :=
  ∑ j, if ¬ v.divisible j ∧ bin j = b then v.value j else 0

theorem pool_nonneg (v : Valuation F m) : 0 ≤ pool v := by
  unfold pool; pointwise [v.nonneg]

/-- The pool is enough to raise all the bins to μ. -/
def Reaches (v : Valuation F m) (bin : Fin m → Fin n) (μ : F) : Prop :=
  sumOn (fun b => load v bin b ≤ μ) (fun b => μ - load v bin b) ≤ pool v

theorem CanSecure.reaches (h : CanSecure v n μ) (hn : 1 ≤ n) :
    ∃ bin : Fin m → Fin n, Reaches v bin μ := by
  obtain ⟨x, ⟨nonneg, once⟩, enough⟩ := h
  have holder (j) : ∃ b, ∀ i, x i j = 1 → b = i := by
    by_cases whole : ∃ b, x b j = 1
    · obtain ⟨b, hb⟩ := whole
      refine ⟨b, fun i hi => byContradiction fun ne => ?_⟩
      have := add_le_sumOn (P := fun _ => True) (nonneg · j) trivial trivial ne
      have := once j
      rw [sumOn_all] at *; grind
    · exact ⟨⟨0, hn⟩, by grind⟩
  obtain ⟨bin, holds⟩ := axiomOfChoice holder
  let pour b := ∑ j, if v.divisible j then x b j * v.value j else 0
  have pour_nonneg (b) : 0 ≤ pour b :=
    sum_nonneg fun j => by have := mul_nonneg (nonneg b j) (v.nonneg j); grind
  have raised (b) : v.worth (x b) ≤ load v bin b + pour b := by
    simp only [Valuation.worth, load, pour]
    termwise j; have := v.nonneg j; have := holds j b; grind [Valuation.piece]
  have poured : sum pour ≤ pool v := by
    rw [sum_comm]
    refine sum_le fun j => ?_
    have := mul_le_mul_right (once j) (v.nonneg j)
    rw [sum_mul] at this
    by_cases h : v.divisible j <;> simp [h] <;> grind
  refine ⟨bin, Std.le_trans (sum_le fun b => ?_) poured⟩
  have := raised b; have := enough b; have := pour_nonneg b
  grind

theorem Reaches.canSecure {bin : Fin m → Fin n} (h : Reaches v bin μ) : CanSecure v n μ := by
  let lack b := if load v bin b ≤ μ then μ - load v bin b else 0
  have total : sum lack ≤ pool v := Std.le_trans (by pointwise) h
  have lack_nonneg (b) : 0 ≤ lack b := by grind
  -- Bin b gets the same fraction of every divisible item.
  obtain ⟨part, nonneg, once, raises⟩ :
      ∃ part : Fin n → F, (∀ b, 0 ≤ part b) ∧ sum part ≤ 1 ∧ ∀ b, lack b ≤ part b * pool v := by
    by_cases pos : 0 < pool v
    · refine ⟨fun b => lack b / pool v, fun b => div_nonneg (lack_nonneg b) pos, ?_,
        fun b => by rw [div_mul_cancel _ pos]; exact Std.le_refl _⟩
      rw [← mul_le_mul_iff pos, sum_mul]
      simp only [div_mul_cancel _ pos]; grind
    · exact ⟨fun _ => 0, by grind, by rw [sum_zero]; grind,
        fun b => by have := le_sum lack_nonneg b; grind⟩
  refine ⟨fun b j => if v.divisible j then part b else if bin j = b then 1 else 0,
    ⟨by grind, fun j => ?_⟩, fun b => Std.le_trans (b := load v bin b + part b * pool v) ?_ ?_⟩
  · by_cases h : v.divisible j
    · simpa [h] using once
    · rw [sum_single (bin j)] <;> grind
  · have := raises b; grind
  · unfold Valuation.worth load pool; termwise j
    by_cases h : v.divisible j <;> by_cases bin j = b <;> simp [Valuation.piece, *] <;> grind

/-- The level that the pool gives to bin b and the bins below it, if it evens them out. -/
def level (v : Valuation F m) (bin : Fin m → Fin n) (b : Fin n) : F :=
  (pool v + ∑ c, if load v bin c ≤ load v bin b then load v bin c else 0) /
    ∑ c, if load v bin c ≤ load v bin b then 1 else 0

theorem reaches_iff (bin : Fin m → Fin n) :
    Reaches v bin μ ↔ ∀ b, μ ≤ level v bin b := by
  have le_level (b) : μ ≤ level v bin b ↔
      sumOn (fun c => load v bin c ≤ load v bin b) (fun c => μ - load v bin c) ≤ pool v := by
    have := le_sum (f := fun c => if load v bin c ≤ load v bin b then (1 : F) else 0) (by grind) b
    have : sumOn (fun c => load v bin c ≤ load v bin b) (fun c => μ - load v bin c) =
        μ * (∑ c, if load v bin c ≤ load v bin b then 1 else 0) -
          ∑ c, if load v bin c ≤ load v bin b then load v bin c else 0 := by pointwise
    rw [level, le_div_iff (by grind)]; grind
  simp only [le_level, Reaches]
  refine ⟨fun h b => Std.le_trans (by pointwise) h, fun h => ?_⟩
  by_cases low : ∃ b, load v bin b ≤ μ
  · obtain ⟨b, hb, highest⟩ := exists_max _ (load v bin) low
    exact Std.le_trans (by pointwise) (h b)
  · rw [sumOn_empty _ (by grind)]; exact pool_nonneg v

/-- All the ways to place m items in n bins. -/
def placements (n : Nat) : (m : Nat) → List (Fin m → Fin n)
  | 0 => [Fin.elim0]
  | m + 1 => (placements n m).flatMap fun rest => (List.finRange n).map fun b j =>
      if h : j = 0 then b else rest (j.pred h)

theorem mem_placements (bin : Fin m → Fin n) : bin ∈ placements n m := by
  induction m with
  | zero => exact List.mem_singleton.2 (funext fun j => j.elim0)
  | succ m ih =>
    refine List.mem_flatMap.2 ⟨fun j => bin j.succ, ih _, List.mem_map.2 ⟨bin 0, by simp, ?_⟩⟩
    funext j; split <;> simp [*]

/-- The share is the highest level that some placement gives to all its bins. Over the rationals,
Lean can check this condition by trying every placement. -/
theorem isMMS_of_levels (hn : 1 ≤ n)
    (h : (∃ bin ∈ placements n m, ∀ b, μ ≤ level v bin b) ∧
      ∀ bin ∈ placements n m, ∃ b, level v bin b ≤ μ) : IsMMS v n μ := by
  obtain ⟨⟨bin, _, reached⟩, highest⟩ := h
  refine ⟨((reaches_iff bin).2 reached).canSecure, fun μ' h => ?_⟩
  obtain ⟨bin', h⟩ := h.reaches hn
  obtain ⟨b, hb⟩ := highest bin' (mem_placements _)
  exact Std.le_trans ((reaches_iff bin').1 h b) hb

theorem shares_exist : SharesExist := by
  intro F _ n m v hn
  obtain ⟨lowest, least⟩ := axiomOfChoice fun bin : Fin m → Fin n =>
    exists_min (fun _ => True) (level v bin) ⟨⟨0, hn⟩, trivial⟩
  obtain ⟨k, hk, _⟩ := List.getElem_of_mem (mem_placements (m := m) fun _ => (⟨0, hn⟩ : Fin n))
  obtain ⟨best, _, highest⟩ := exists_max (fun _ => True)
    (fun k => level v ((placements n m).get k) (lowest ((placements n m).get k))) ⟨⟨k, hk⟩, trivial⟩
  refine ⟨_, isMMS_of_levels hn
    ⟨⟨(placements n m).get best, List.get_mem _ _, fun b => (least _).2 b trivial⟩, fun bin h => ?_⟩⟩
  obtain ⟨k, rfl⟩ := List.get_of_mem h
  exact ⟨_, highest k trivial⟩

theorem IsMMS.nonneg (h : IsMMS v n μ) : 0 ≤ μ :=
  h.2 0 ⟨fun _ _ => 0, ⟨by grind, fun _ => by rw [sum_zero]; grind⟩,
    fun _ => sum_nonneg (by grind [Valuation.piece])⟩

/-- The start of Lemma 1 of both proofs. Lower the indivisible items of each bin to a total of at
most μ. The items are then still worth n μ. -/
theorem CanSecure.bins (h : CanSecure v n μ) (hμ : 0 ≤ μ) (hn : 1 ≤ n) :
    ∃ (w : Fin m → F) (bin : Fin m → Fin n), (∀ j, 0 ≤ w j ∧ w j ≤ v.value j) ∧
      (∀ j, v.divisible j → w j = v.value j) ∧
      (∀ b, sumOn (fun j => ¬ v.divisible j ∧ bin j = b) w ≤ μ) ∧ n * μ ≤ ∑ j, w j := by
  obtain ⟨bin, reaches⟩ := h.reaches hn
  have factor (b) : ∃ s : F, 0 ≤ s ∧ s ≤ 1 ∧
      s * load v bin b = if load v bin b ≤ μ then load v bin b else μ := by
    split
    · exact ⟨1, by grind⟩
    · have pos : 0 < load v bin b := by grind
      exact ⟨μ / _, div_nonneg hμ pos, (div_le_iff pos).2 (by grind), div_mul_cancel _ pos⟩
  obtain ⟨s, hs⟩ := axiomOfChoice factor
  let w j := if v.divisible j then v.value j else s (bin j) * v.value j
  have lowered (b) : sumOn (fun j => ¬ v.divisible j ∧ bin j = b) w = s b * load v bin b := by
    unfold load; pointwise
  refine ⟨w, bin, fun j => ?_, by grind, fun b => by have := hs b; rw [lowered]; grind, ?_⟩
  · have := mul_nonneg (hs (bin j)).1 (v.nonneg j)
    have := mul_le_mul_right (hs (bin j)).2.1 (v.nonneg j)
    have := v.nonneg j
    grind
  · have split : ∑ j, w j = pool v + sumOn (fun j => ¬ v.divisible j) w := by
      unfold pool; pointwise
    have : sum (fun _ : Fin n => μ) = (∑ b, s b * load v bin b) +
        sumOn (fun b => load v bin b ≤ μ) (fun b => μ - load v bin b) := by
      termwise b; have := hs b; grind
    rw [sumOn_fibres _ bin] at split
    simp only [lowered] at split
    rw [sum_const] at this
    unfold Reaches at reaches; grind

end MMS
