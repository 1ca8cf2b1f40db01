import Angelic.Filling

/-! Section 1, Lemma 2: when the two procedures succeed, in a quiet state. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m k : Nat} {w : Fin m → F} {ρ t : F}

theorem lemma3_start (w : Fin m → F) (ρ : F) (pos : 0 < k) : ∃ first rest,
    first ++ rest = pieces w ∧ first.length ≤ 2 ∧
    Filling w k (first :: List.replicate (k - 1) []) rest ∧
    lemma3 w ρ k = fill w ρ (first :: List.replicate (k - 1) []) rest := by
  have short := List.takeWhile_prefix (l := (pieces w).take 2) (2 * w · > 1)
  have eq := List.prefix_iff_eq_append.1 (short.trans (List.take_prefix _ _))
  exact ⟨_, _, eq, Nat.le_trans short.length_le (List.length_take_le _ _),
    ⟨by simp; omega, by simp only [List.flatten_cons, List.flatten_replicate_nil,
      List.append_nil, eq, List.Perm.refl]⟩, rfl⟩

/-- Lemma 2(1). The gap of a part is the number of special pieces that it still needs. -/
theorem Rich.lemma3 (rich : Rich t w k) (pos : 0 < k) (nonneg : ∀ j, 0 ≤ w j) (hρ : 0 < ρ)
    (ht : ρ ≤ 2 * t) : Succeeds w ρ k (lemma3 w ρ k) := by
  obtain ⟨first, rest, eq, short, filling, same⟩ := lemma3_start w ρ pos
  rw [same]; clear same
  refine filling.closes nonneg (fun v => if ρ ≤ v then 0 else if t < v then 1 else 2)
    (fun j => if t < w j then 1 else 0) 0 (by grind only)
    (fun v j _ _ => by have := nonneg j; (repeat' split) <;> grind only) ?_
  have count : card (t < w ·) = total (fun j => if t < w j then (1 : F) else 0) (pieces w) := by
    rw [total_pieces]; clear eq; casewise
  have := lift_le F (2 * (k - 1 + 1)) (card (t < w ·)) (by unfold Rich at rich; omega)
  rw [count, ← eq, total_append] at this
  rw [total_cons, total_replicate, total_nil, if_neg (c := ρ ≤ 0) (by grind only),
    if_neg (c := t < 0) (by grind only)]
  generalize k - 1 = k', total (F := F) _ rest = gains at this ⊢
  clear count eq filling rich
  match first with
  | [] | [a] | [a, b] =>
    simp only [total_cons, total_nil] at this ⊢
    try have := nonneg a
    try have := nonneg b
    clear nonneg short
    grind only

theorem length_le_flatten {A : Type} {L : List (List A)} (h : ∀ P ∈ L, P ≠ []) :
    L.length ≤ L.flatten.length := by
  induction L with
  | nil => simp
  | cons P L ih =>
    have := List.length_pos_iff.2 (h P (by simp)); have := ih fun Q hQ => h Q (by simp [hQ])
    simp only [List.flatten_cons, List.length_append, List.length_cons]; omega

/-- Lemma 2(2), with two and k + 1 pieces, which is all that section 4 needs. Without such x and y,
no part rises above 1, except that of her best piece, by at most 1/3. -/
theorem lemma3_succeeds (pos : 0 < k) (nonneg : ∀ j, 0 ≤ w j) (quiet : ∀ j, w j < ρ)
    (hρ : 3 * ρ ≤ 2) (enough : k ≤ sum w)
    (none : ¬ ∃ x y, 1 < x + y ∧ 2 ≤ card (x ≤ w ·) ∧ k < card (y ≤ w ·)) :
    Succeeds w ρ k (lemma3 w ρ k) := by
  obtain ⟨first, rest, eq, short, filling, same⟩ := lemma3_start w ρ pos
  rw [same]; clear same
  have all : total w (pieces w) = sum w := by rw [total_pieces]; clear none eq; casewise
  have sorted : (pieces w).Pairwise fun a b => w b ≤ w a := rank_sorted _
  obtain ⟨top, others, head⟩ := List.exists_cons_of_ne_nil (l := pieces w) fun h => by
    have := lift_le F 1 k; rw [h, total_nil] at all; clear none; grind only
  obtain ⟨bonus, hb⟩ : ∃ bonus : Fin m → F, ∀ j, bonus j = if j = top then 1 / 3 else 0 :=
    ⟨_, fun _ => rfl⟩
  have extra (P) : 0 ≤ total bonus P := total_nonneg fun j _ => by rw [hb]; split <;> grind only
  have pair (j) : total w [top, j] ≤ 1 + total bonus [top, j] := by
    have := quiet top; have := quiet j; have := extra [j]
    rw [total_cons (f := bonus), hb, if_pos rfl]; simp only [total_cons (f := w), total_nil]
    clear none extra hb quiet nonneg; grind only
  have single (j) : total w [j] ≤ 1 + total bonus [j] := by
    have := quiet j; have := extra [j]; simp only [total_cons (f := w), total_nil]
    clear none extra hb quiet nonneg pair; grind only
  have empty : total w [] ≤ 1 + total bonus [] := by simp only [total_nil]; clear none; grind only
  refine filling.succeeds (fun parts rest => rest.Pairwise (fun a b => w b ≤ w a) ∧
    (∀ a ∈ parts.flatten, ∀ b ∈ rest, w b ≤ w a) ∧ ∀ P ∈ parts, total w P ≤ 1 + total bonus P)
    ?_ (fun l P l' j rest now ⟨falling, placed, light⟩ low least => ?_)
    fun parts now ⟨_, _, light⟩ P hP => ?_
  · obtain ⟨-, falling, placed⟩ := List.pairwise_append.1 (eq ▸ sorted)
    refine ⟨falling, by simpa using placed,
      List.forall_mem_cons.2 ⟨?_, fun P hP => List.eq_of_mem_replicate hP ▸ empty⟩⟩
    match first with
    | [] => exact empty
    | [a] => exact single a
    | [a, b] => exact (List.cons.inj (eq.trans head)).1 ▸ pair b
  · obtain ⟨next, falling⟩ := List.pairwise_cons.1 falling
    have above (a) (ha : a ∈ (l ++ P :: l').flatten) := placed a ha j (by simp)
    suffices total w (P ++ [j]) ≤ 1 + total bonus (P ++ [j]) by
      refine ⟨falling, fun a ha b hb => ?_, ?_⟩
      · by_cases h : a = j
        · exact h ▸ next b hb
        · exact placed a (by simpa [h, -List.mem_flatten] using ha) b (by simp [hb])
      · simp only [List.forall_mem_append, List.forall_mem_cons] at light ⊢
        exact ⟨light.1, this, light.2.2⟩
    clear placed light next falling
    match P with
    | [] => exact single j
    | a :: b :: more =>
      have := above a (by simp); have := above b (by simp); have := extra (a :: b :: more ++ [j])
      have := total_nonneg (f := w) (l := more) fun j _ => nonneg j
      rw [total_snoc]; simp only [total_cons] at low ⊢
      clear none extra hb quiet nonneg pair single above least eq head all empty; grind only
    | [a] =>
      by_cases ne : a = top
      · exact ne ▸ pair j
      have mem : a ∈ top :: others := head ▸ now.2.mem_iff.1 (by simp)
      have two : 2 ≤ card (w a ≤ w ·) := two_le_card (a := a) (Std.le_refl _)
        ((List.pairwise_cons.1 (head ▸ sorted)).1 a (by simpa [ne] using mem)) ne
      have wa := mem_pieces.1 (head ▸ mem)
      have many := length_le_flatten (L := l ++ [a] :: l') fun Q hQ h => by
        have := least Q hQ; simp only [h, total_cons, total_nil] at this
        clear none extra hb quiet nonneg pair single above least; grind only
      obtain ⟨nodup, -, apart⟩ := List.nodup_append.1 now.nodup
      rw [now.1, length_eq nodup] at many
      have more : k < card (w j ≤ w ·) := Nat.lt_of_le_of_lt many
        (card_lt (a := j) above (Std.le_refl _) fun h => apart j h j (by simp) rfl)
      have : ¬ 1 < w a + w j := fun h => none ⟨_, _, h, two, more⟩
      have := extra ([a] ++ [j])
      rw [total_snoc]; simp only [total_cons, total_nil]
      clear none extra hb quiet nonneg pair single above least apart eq head all empty mem many
      grind only
  · have slack := le_total (f := fun P => 1 + total bonus P - total w P)
      (fun P hP => by have := light P hP; clear none light; grind only) hP
    have sums (L : List (List (Fin m))) : total (fun P => 1 + total bonus P - total w P) L =
        L.length + total bonus L.flatten - total w L.flatten := by
      clear none extra hb quiet nonneg pair single light slack all empty
      induction L <;> simp [*] <;> grind only
    have perm : parts.flatten.Perm (pieces w) := by simpa using now.2
    have once : sumOn (0 < w ·) bonus ≤ sumOn (· = top) fun _ => (1 / 3 : F) := by
      termwise j; rw [hb]; clear none extra hb quiet nonneg pair single light sums
      (repeat' split) <;> grind only
    rw [sumOn_eq, ← total_pieces] at once
    rw [sums, now.1, total_perm perm, total_perm perm, all] at slack
    have := extra P
    clear none extra hb quiet nonneg pair single light sums
    grind only

end MMS.Angelic
