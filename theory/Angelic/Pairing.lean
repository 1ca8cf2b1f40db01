import Angelic.Filling

/-! Section 1, Lemma 2(3): the procedure that pairs her indivisible special pieces. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m k p : Nat} {w : Fin m → F} {ρ t : F}

/-- The comparison with her layout. If the 2p smallest of k + p indivisible special pieces are
paired, the other pieces are worth 1 for each of the other parts. -/
theorem Sound.paired {div X : Fin m → Prop} (sound : Sound n t div w k) (quiet : ∀ j, w j ≤ 1 - t)
    (sub : ∀ j, X j → ¬ div j ∧ t < w j) (size : card X = 2 * p)
    (all : 0 < p → card (fun j => ¬ div j ∧ t < w j) = k + p)
    (smallest : ∀ x j, X x → ¬ X j → ¬ div j ∧ t < w j → w x ≤ w j) :
    k + sumOn X w ≤ sum w + p := by
  by_cases low : ∀ j, X j → 2 * w j ≤ 1
  · have : 2 * sumOn X w ≤ card X := by clear sub smallest quiet; casewise
    rw [size] at this
    have := sound.enough
    clear sub smallest quiet low all size; grind only
  obtain ⟨y, hy, high⟩ : ∃ y, X y ∧ ¬ 2 * w y ≤ 1 := by simpa using low
  obtain ⟨x, hx, most⟩ := exists_max X w ⟨y, hy⟩
  replace all := all (by have := card_pos hx; omega)
  obtain ⟨θ, hθ⟩ : ∃ θ, θ = 1 - t - w x := ⟨_, rfl⟩
  obtain ⟨θ0, θ1⟩ : 0 ≤ θ ∧ 2 * θ ≤ 1 - 2 * t := by
    have := most y hy; have := quiet x; clear sub smallest quiet low most; grind only
  obtain ⟨price, hp⟩ : ∃ price : Fin m → F, ∀ j, price j =
    if X j then θ else if ¬ div j ∧ t < w j then 2 * θ - (1 - t - w j) else 0 := ⟨_, fun _ => rfl⟩
  have dear (j) : if ¬ div j ∧ t < w j then
      θ ≤ price j ∧ 2 * θ + excess t div w j ≤ 1 - 2 * t + price j else price j = 0 := by
    have := most j; have := smallest x j hx; have := sub j
    clear sub smallest quiet low most all size
    rw [hp, excess]; clear hp
    (repeat' split) <;> grind only
  have sums : sum price + sumOn X w = sum (excess t div w) +
      card (fun j => ¬ div j ∧ t < w j) * (2 * θ - (1 - 2 * t)) + card X * (1 - t - θ) := by
    termwise j
    have := sub j
    rw [hp, excess]; clear sub smallest quiet low most all size dear hp hθ
    (repeat' split) <;> grind only
  rw [all, size] at sums
  clear sub smallest quiet low most all size hp hθ high
  have nonneg (j) : 0 ≤ price j := by have := dear j; clear sums dear; grind only
  have bound := sound.priced price (2 * θ) nonneg fun Y => by
    clear sums
    have := deficit_nonneg t (sumOn Y (excess t div w))
    by_cases one : ∃ a, Y a ∧ ¬ div a ∧ t < w a
    · obtain ⟨a, ha, special⟩ := one
      have da := dear a
      rw [if_pos special] at da
      by_cases two : ∃ b, Y b ∧ (¬ div b ∧ t < w b) ∧ a ≠ b
      · obtain ⟨b, hb, special, ne⟩ := two
        have db := dear b
        rw [if_pos special] at db
        have := add_le_sumOn nonneg ha hb ne
        clear dear nonneg; grind only
      · have := le_sumOn nonneg ha
        clear dear nonneg
        have : sumOn Y (excess t div w) = sumOn (· = a) (excess t div w) := by pointwise [excess]
        rw [this, sumOn_eq]; clear two; grind only [deficit]
    · have := sumOn_nonneg (P := Y) fun j _ => nonneg j
      clear dear nonneg
      have : sumOn Y (excess t div w) = sumOn (fun _ => False) w := by pointwise [excess]
      rw [this, sumOn_empty _ fun _ => id]; clear one; grind only [deficit]
  rw [show sum price = sum price + sumOn X w - sumOn X w by clear sums; grind only, sums] at bound
  clear sums dear nonneg
  grind only

theorem pairs_perm {A : Type} {l l' : List A} (h : l.length = l'.length) :
    (List.zipWith ([·, ·]) l l').flatten.Perm (l ++ l') := by
  induction l generalizing l' with
  | nil => simp [List.length_eq_zero_iff.1 h.symm]
  | cons a l ih =>
    match l' with
    | b :: l' => exact .cons a (((ih (by simpa using h)).cons b).trans List.perm_middle.symm)

theorem startParts_perm {V : List (Fin m)} (few : V.length ≤ 2 * k) :
    (startParts V k).flatten.Perm V := by
  simp only [startParts, List.flatten_append, List.flatten_replicate_nil, List.append_nil]
  rw [← List.flatMap_def, List.flatMap_singleton']
  refine .trans (.append_left _ ((pairs_perm (by simp; omega)).trans
    ((List.reverse_perm _).append_left _))) ?_
  rw [List.take_append_drop, List.take_append_drop]

/-- The parts with which the procedure starts. The pairs are acceptable, and have no gap. -/
theorem startParts_gaps {V : List (Fin m)} (few : V.length ≤ 2 * k) (hρ : 0 < ρ)
    (special : ∀ j ∈ V, ρ ≤ 2 * w j ∧ w j < ρ) :
    (startParts V k).length = k ∧ (startParts V k).flatten.Perm V ∧
      total (fun P => if total w P < ρ then 1 - total w P else 0) (startParts V k) +
        total w (V.take (2 * k - V.length)) + (V.length - k : Nat) = k := by
  have singles (l : List (Fin m)) (sub : ∀ j ∈ l, j ∈ V) :
      total (fun P => if total w P < ρ then 1 - total w P else 0) (l.map ([·])) + total w l =
        l.length := by
    induction l with
    | nil => simp; grind only
    | cons a l ih =>
      have := ih fun j h => sub j (by simp [h]); have := special a (sub a (by simp))
      have one : total w [a] = w a := by simp; clear ih sub special; grind only
      rw [List.map_cons, total_cons, one, if_pos this.2, total_cons, List.length_cons]
      clear ih sub special; grind only
  have pairs (l l' : List (Fin m)) (sub : ∀ j ∈ l, j ∈ V) (sub' : ∀ j ∈ l', j ∈ V) :
      total (fun P => if total w P < ρ then 1 - total w P else 0) (List.zipWith ([·, ·]) l l') =
        0 := by
    induction l generalizing l' with
    | nil => simp
    | cons a l ih =>
      match l' with
      | [] => simp
      | b :: l' =>
        have := special a (sub a (by simp)); have := special b (sub' b (by simp))
        rw [List.zipWith_cons_cons, total_cons,
          ih l' (fun j h => sub j (by simp [h])) fun j h => sub' j (by simp [h])]
        clear ih sub sub' special singles
        rw [if_neg (by simp only [total_cons, total_nil]; grind only)]; grind only
  refine ⟨by simp [startParts]; omega, ?_, ?_⟩
  · exact startParts_perm few
  · have := singles (V.take (2 * k - V.length)) fun _ => List.mem_of_mem_take
    simp only [startParts, total_append, total_replicate]
    rw [total_nil, if_pos hρ]
    rw [pairs _ _ (fun _ h => List.mem_of_mem_drop (List.mem_of_mem_take h))
      fun _ h => List.mem_of_mem_drop (List.mem_of_mem_drop (List.mem_reverse.1 h))]
    have size := lift_eq F ((V.take (2 * k - V.length)).length + (k - V.length) + (V.length - k)) k
      (by simp; omega)
    generalize (V.take (2 * k - V.length)).length = a, k - V.length = b, V.length - k = c at *
    clear singles pairs special
    grind only

/-- Lemma 2(3). The gap of a part below ρ is what it lacks of 1. -/
theorem Sound.lemma2 {divisible : Fin m → Bool} (sound : Sound n (1 - ρ) (divisible ·) w k)
    (poor : ¬ Rich (1 - ρ) w k) (nonneg : ∀ j, 0 ≤ w j) (quiet : ∀ j, w j < ρ) (above : 1 < 2 * ρ)
    (below : 3 * ρ ≤ 2) (few : card (fun j => divisible j ∧ 1 - ρ < w j) ≤ 1) :
    Succeeds w ρ k (lemma2 w divisible ρ k) := by
  unfold MMS.lemma2
  generalize hV : ((pieces w).filter fun j => ¬ divisible j ∧ w j > 1 - ρ) = V
  have mem (j) : j ∈ V ↔ ¬ divisible j ∧ 1 - ρ < w j := by
    simp only [← hV, List.mem_filter, mem_pieces, decide_eq_true_eq]; clear hV; grind only
  have nodup : V.Nodup := hV ▸ pieces_nodup.filter _
  have sorted : V.Pairwise fun a b => w b ≤ w a := hV ▸ (rank_sorted _).filter _
  have length : V.length = card fun j => ¬ divisible j ∧ 1 - ρ < w j :=
    (length_eq nodup).trans (card_congr mem)
  have short : V.length ≤ 2 * k :=
    length ▸ Nat.le_trans (card_mono fun _ h => h.2) (Nat.le_of_not_le poor)
  clear hV
  simp only [Nat.sub_eq_zero_of_le short, List.drop_zero]
  generalize hR : List.filter _ (pieces w) ++ List.filter _ (pieces w) ++ List.filter _ _ = rest
  have perm : (V ++ rest).Perm (pieces w) := by
    subst hR
    refine (List.perm_ext_iff_of_nodup ?_ pieces_nodup).2 fun j => ?_
    · simp only [List.nodup_append, nodup, show ∀ q, ((pieces w).filter q).Nodup from
        fun _ => pieces_nodup.filter _, List.mem_append, List.mem_filter, mem,
        decide_eq_true_eq, true_and]
      clear mem quiet nonneg; grind only
    · simp only [List.mem_append, List.mem_filter, mem_pieces, mem, decide_eq_true_eq]
      clear mem quiet nonneg; grind only
  clear hR
  obtain ⟨parts, flat, gaps⟩ := startParts_gaps (w := w) (ρ := ρ) short (by grind only)
    fun j h => ⟨by have := (mem j).1 h; clear mem; grind only, quiet j⟩
  refine Filling.closes ⟨parts, (flat.append_right _).trans perm⟩ nonneg
    (fun v => if v < ρ then 1 - v else 0) (fun j => if 1 - ρ < w j then 1 - ρ else w j) (1 - ρ)
    (fun v => by clear mem gaps; split <;> grind only)
    (fun v j _ _ => by clear mem gaps; (repeat' split) <;> grind only) ?_
  have cut := List.take_append_drop (2 * k - V.length) V
  have size : (V.drop (2 * k - V.length)).length = 2 * (V.length - k) := by simp; omega
  generalize V.take _ = alone, V.drop _ = paired at cut size gaps
  have apart := (List.nodup_append.1 (cut ▸ nodup)).2.1
  have others := sound.paired (X := (· ∈ paired)) (p := V.length - k)
    (fun j => by have := quiet j; clear mem gaps; grind only)
    (fun j h => (mem j).1 (cut ▸ List.mem_append_right _ h)) (length_eq apart ▸ size)
    (fun _ => by rw [← length]; omega) fun x j hx out hj =>
      (List.pairwise_append.1 (cut ▸ sorted)).2.2 j
        ((List.mem_append.1 (cut ▸ (mem j).2 hj)).resolve_right out) x hx
  have split : total w V = total w alone + sumOn (· ∈ paired) w := by
    rw [← total_eq apart, ← total_append, cut]
  generalize hg : (fun j => if 1 - ρ < w j then 1 - ρ else w j) = gain
  have gains := total_perm (f := gain) perm
  rw [total_append, total_pieces] at gains
  have : sum w + total gain V ≤
      sumOn (0 < w ·) gain + total w V + card (fun j => divisible j ∧ 1 - ρ < w j) * (1 - ρ) := by
    rw [total_eq nodup, total_eq nodup, ← hg]; termwise j
    have := mem j; have := quiet j; have := nonneg j
    clear mem quiet nonneg gaps gains split others cut size length parts few hg
    (repeat' split) <;> grind only
  have := mul_le_mul_right (c := 1 - ρ) (lift_le F _ _ few) (by clear mem gaps; grind only)
  generalize V.length - k = p at gaps others
  clear mem quiet nonneg cut size length parts few hg
  grind only

end MMS.Angelic
