import Angelic.Costs

/-! Section 4: if no piece threatens four agents, one step is enough. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {H : Position F n m} {e x y : Fin m} {a b : Fin n}

/-- The agents whom {x} threatens. -/
abbrev N (H : Position F n m) (x : Fin m) := H.Threatens (· = x)

theorem Hard.one_step (hard : H.Hard) (ha : H.active a ∧ H.S a e) (hb : H.active b ∧ H.S b e)
    (ab : a ≠ b) (hx : H.Special a x ∧ x ≠ e) (hy : H.Special b y ∧ y ≠ e) (ne : x ≠ y)
    (cheap : H.c e a x + H.c e b y ≤ 1) (harmless : ∀ i, H.N x i → H.S i y → H.div i e) :
    H.HasRound :=
  Round.start.finish (hard.fresh hx.1 id hx.2) (hard.fresh hy.1 id hy.2) ne
    ⟨ha.1, hard.sharer ha.2⟩ ⟨hb.1, hard.sharer hb.2⟩ ab (by clear harmless; grind only)
    fun i h => harmless i (h.mono (by grind only)) (h.S (.inr (.inr rfl)))

/-- A cost is at most the need over any lower bound v on the worth of e. -/
theorem Hard.c_le (hard : H.Hard) (ha : H.active a) {v : F} (pos : 0 < v) (le : v ≤ H.w a e) :
    H.c e a x * v ≤ H.ρ - H.w a x := by
  have pos : 0 < H.w a e := by grind only
  have := mul_le_mul_left le
    (div_nonneg (a := H.ρ - H.w a x) (by have := hard.quiet a x ha; grind only) pos)
  rwa [div_mul_cancel _ pos] at this

theorem Hard.cheap (hard : H.Hard) (ha : H.active a) (hb : H.active b) {v : F} (pos : 0 < v)
    (va : v ≤ H.w a e) (vb : v ≤ H.w b e) (needs : H.ρ - H.w a x + (H.ρ - H.w b y) ≤ v) :
    H.c e a x + H.c e b y ≤ 1 := by
  have := hard.c_le (x := x) ha pos va
  have := hard.c_le (x := y) hb pos vb
  exact (mul_le_mul_iff pos).1 (by grind only)

/-- D ≤ 1. -/
theorem Hard.no_two (hard : H.Hard) (few : ∀ x a b, H.N x a → H.N x b → a = b) : H.HasRound := by
  have := hard.above; have := hard.below
  have main (e a b) (ab : a ≠ b) (ha : H.active a ∧ H.S a e) (hb : H.active b ∧ H.S b e)
      (u v : F) (sum : 1 < u + v) (hu : 2 ≤ card (u ≤ H.w a ·))
      (hv : card H.active < card (v ≤ H.w b ·)) : H.HasRound := by
    obtain ⟨x, hx, xe⟩ := exists_ne hu e
    obtain ⟨X, small, picked, covers⟩ : ∃ X, card X < card H.active ∧ X x ∧
        ∀ i, H.N x i → ∀ j, H.S i j → X j := by
      by_cases some : ∃ i, H.N x i
      · obtain ⟨i, hi⟩ := some
        exact ⟨H.S i, by have := hi.sizes hard; omega, hi.S rfl,
          fun i' h _ => few x i i' hi h ▸ id⟩
      · exact ⟨(· = x), by have := two_le_card ha.1 hb.1 ab; rwa [card_eq], rfl,
          fun i h => absurd ⟨i, h⟩ some⟩
    obtain ⟨y, hy, new⟩ := exists_of_card_lt (P := fun j => X j ∨ j = e) (Q := (v ≤ H.w b ·))
      (by have := card_or_le X (· = e); rw [card_eq] at this; omega)
    have harmless (i) (h : H.N x i) (s : H.S i y) : H.div i e := absurd (.inl (covers i h y s)) new
    have := hard.quiet a x ha.1; have := hard.quiet b y hb.1
    clear few covers
    exact hard.one_step ha hb ab ⟨by grind only [Special], xe⟩
      ⟨by grind only [Special], by grind only⟩ (by grind only)
      (hard.cheap (v := 1 - H.ρ) ha.1 hb.1 (by grind only) (Std.le_of_lt ha.2.2)
        (Std.le_of_lt hb.2.2) (by grind only)) harmless
  obtain ⟨e, a, b, ab, ha, hb, sa, sb⟩ := hard.shared
  obtain ⟨xa, ya, _, hxa, hya⟩ := hard.large a ha
  obtain ⟨xb, yb, _, hxb, hyb⟩ := hard.large b hb
  clear few
  by_cases xa ≤ xb
  · exact main e b a ab.symm ⟨hb, sb⟩ ⟨ha, sa⟩ xb ya (by clear main; grind only) hxb hya
  · exact main e a b ab ⟨ha, sa⟩ ⟨hb, sb⟩ xa yb (by clear main; grind only) hxa hyb

/-- D = 2 or 3, once e, a and b are chosen. -/
theorem Hard.chosen_two (hard : H.Hard) (few : ∀ x, card (H.N x) ≤ 3) (ha : H.N e a) (hb : H.N e b)
    (ab : a ≠ b) (le : H.w a e ≤ H.w b e)
    (best : ∀ x i j, H.N x i → H.N x j → i ≠ j → min (card (H.S i)) (card (H.S j)) ≤ card (H.S b)) :
    H.HasRound := by
  obtain ⟨Z, danger, two, sub⟩ := id ha
  obtain ⟨x, hx, xe⟩ := exists_ne two e
  have xa : H.N x a := ⟨Z, danger, two, fun _ h => h ▸ hx⟩
  have sizes := hb.sizes hard
  have := card_pos (hb.S rfl)
  obtain ⟨X, small, picked, covers⟩ : ∃ X, card X + 2 ≤ card H.active + card (H.S b) ∧ X x ∧
      ∀ i, H.N x i → i ≠ a → ∀ j, H.S i j → X j := by
    by_cases some : ¬ ∃ i, H.N x i ∧ i ≠ a
    · exact ⟨(· = x), by rw [card_eq]; omega, rfl, fun i h ne => absurd ⟨i, h, ne⟩ some⟩
    obtain ⟨i, hi, ia⟩ := not_not.1 some
    have := hi.sizes hard
    by_cases other : ¬ ∃ j, H.N x j ∧ j ≠ a ∧ j ≠ i
    · exact ⟨H.S i, by omega, hi.S rfl, fun j h ne =>
        (byContradiction fun no => other ⟨j, h, ne, no⟩ : j = i) ▸ fun _ => id⟩
    obtain ⟨j, hj, ja, ji⟩ := not_not.1 other
    have := hj.sizes hard; have := best x j i hj hi ji; have := card_or_le (H.S i) (H.S j)
    refine ⟨fun z => H.S i z ∨ H.S j z, by omega, .inl (hi.S rfl), fun l hl la z hz => ?_⟩
    have : l = i ∨ l = j := byContradiction fun no => by
      have := card_sub_two xa hi ia.symm; have := few x
      have := two_le_card (P := fun l => H.N x l ∧ l ≠ a ∧ l ≠ i) ⟨hj, ja, ji⟩
        ⟨hl, la, fun h => no (.inl h)⟩ fun h => no (.inr h.symm)
      omega
    rcases this with rfl | rfl
    · exact .inl hz
    · exact .inr hz
  obtain ⟨y, hy, new⟩ := exists_of_card_lt (P := fun j => X j ∨ j = e) (Q := H.Special b)
    (by have := card_or_le X (· = e); rw [card_eq] at this; omega)
  refine hard.one_step ⟨ha.active, ha.S rfl⟩ ⟨hb.active, hb.S rfl⟩ ab ⟨(xa.S rfl).2, xe⟩
    ⟨hy, fun h => new (.inr h)⟩ (fun h => new (.inl (h ▸ picked)))
    (hard.cheap ha.active hb.active (hard.sharer (ha.S rfl)).2 (Std.le_refl _) le ?_)
    fun i h s => if ia : i = a then ia ▸ (ha.S rfl).1 else absurd (.inl (covers i h ia y s)) new
  obtain ⟨μ, pos, -, room, -⟩ := danger.room hard (sub e rfl)
  have need := le_sumOn (P := fun j => Z j ∧ j ≠ e) (f := fun j => H.ρ - H.w a j)
    (fun j => by have := hard.quiet a j ha.active; clear covers best few; grind only) ⟨hx, xe⟩
  have := hard.below
  clear covers best few sub
  grind only [Special]

/-- D ≤ 3. -/
theorem Hard.few_sharers (hard : H.Hard) (few : ∀ x, card (H.N x) ≤ 3) : H.HasRound := by
  by_cases two : ¬ ∃ e a b, H.N e a ∧ H.N e b ∧ a ≠ b
  · exact hard.no_two fun x a b ha hb => byContradiction fun ne => two ⟨x, a, b, ha, hb, ne⟩
  obtain ⟨e, a, b, h⟩ := not_not.1 two
  obtain ⟨⟨e, a, b⟩, ⟨ha, hb, ab⟩, best⟩ := exists_greatest
    (fun (e, a, b) => H.N e a ∧ H.N e b ∧ a ≠ b)
    (fun (_, a, b) => min (card (H.S a)) (card (H.S b))) m
    (fun _ _ => Nat.le_trans (Nat.min_le_left _ _) (card_le _)) ⟨(e, a, b), h⟩
  rcases Std.le_total (a := H.w a e) (b := H.w b e) with le | le
  · exact hard.chosen_two few ha hb ab le fun x i j hi hj ij =>
      Nat.le_trans (best (x, i, j) ⟨hi, hj, ij⟩) (Nat.min_le_right _ _)
  · exact hard.chosen_two few hb ha ab.symm le fun x i j hi hj ij =>
      Nat.le_trans (best (x, i, j) ⟨hi, hj, ij⟩) (Nat.min_le_left _ _)

end MMS.Angelic.Position
