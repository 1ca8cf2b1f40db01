import Angelic.Members
import Angelic.ManySharers

/-! Section 7: the core R is open at none of its pieces. Y is R - e. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {H : Position F n m} {e x : Fin m}
variable {R Y Z : Fin m → Prop} {a b c : Fin n} {M T : Fin n → Prop} {d g : Fin n → F} {Q : Nat}

/-- Four half charges form two assignments to distinct agents. The cheaper costs no more. -/
theorem halves {P P' : Fin n → Prop} {u v : Fin n → F} {s s' : F}
    (h : ∃ i j, P i ∧ P j ∧ i ≠ j ∧ u i + u j ≤ s)
    (h' : ∃ i j, P' i ∧ P' j ∧ i ≠ j ∧ v i + v j ≤ s') :
    ∃ i j, P i ∧ P' j ∧ i ≠ j ∧ 2 * (u i + v j) ≤ s + s' := by
  obtain ⟨i, i', hi, hi', ne, le⟩ := h
  obtain ⟨j, j', hj, hj', ij, ij', le'⟩ :
      ∃ j j', P' j ∧ P' j' ∧ i ≠ j ∧ i' ≠ j' ∧ v j + v j' ≤ s' := by
    obtain ⟨j, j', hj, hj', _, le⟩ := h'
    by_cases h : i ≠ j ∧ i' ≠ j'
    · exact ⟨j, j', hj, hj', h.1, h.2, le⟩
    · exact ⟨j', j, hj', hj, by grind only⟩
  clear h'
  by_cases h : 2 * (u i + v j) ≤ s + s'
  · exact ⟨i, j, hi, hj, ij, h⟩
  · exact ⟨i', j', hi', hj', ij', by grind only⟩

/-- Twice what three members are charged for x. -/
noncomputable def charges (H : Position F n m) (e : Fin m) (a b c : Fin n) (x : Fin m) : F :=
  H.charge e a x + H.charge e b x + H.charge e c x

/-- Three distinct members who are active. -/
def Three (M T : Fin n → Prop) (a b c : Fin n) : Prop :=
  (M a ∧ T a) ∧ (M b ∧ T b) ∧ (M c ∧ T c) ∧ a ≠ b ∧ c ≠ a ∧ c ≠ b

theorem exists_third {P : Fin n → Prop} (h : 3 ≤ card P) (a b : Fin n) :
    ∃ c, P c ∧ c ≠ a ∧ c ≠ b := by
  obtain ⟨c, hc, new⟩ := exists_of_card_lt (P := fun j => j = a ∨ j = b) (Q := P)
    (by have := card_or_le (· = a) (· = b); simp only [card_eq] at this; omega)
  exact ⟨c, hc, not_or.1 new⟩

/-- Every piece of Y is had by two of the three. -/
theorem Members.two_have (hard : H.Hard) (h : H.Members e Y M d g) (three : Three M T a b c)
    (hx : Y x) : ∃ i j, (M i ∧ T i) ∧ (M j ∧ T j) ∧ i ≠ j ∧
      H.c e i x + H.c e j x ≤ H.charges e a b c x := by
  obtain ⟨ha, hb, hc, ab, ca, cb⟩ := three
  have nonneg {i} (hi : M i) := hard.charge_nonneg (h.sharers i hi).1 (h.sharers i hi).2 x
  have := nonneg ha.1; have := nonneg hb.1; have := nonneg hc.1
  have := h.once a b x ha.1 hb.1 ab hx; have := h.once c a x hc.1 ha.1 ca hx
  have := h.once c b x hc.1 hb.1 cb hx
  clear nonneg
  obtain ⟨i, j⟩ | ⟨i, j⟩ | ⟨i, j⟩ : H.div a x ∧ H.div b x ∨ H.div c x ∧ H.div a x ∨
    H.div c x ∧ H.div b x := by grind only
  · exact ⟨a, b, ha, hb, ab, by rw [← charge_eq i, ← charge_eq j, charges]; grind only⟩
  · exact ⟨c, a, hc, ha, ca, by rw [← charge_eq i, ← charge_eq j, charges]; grind only⟩
  · exact ⟨c, b, hc, hb, cb, by rw [← charge_eq i, ← charge_eq j, charges]; grind only⟩

/-- By (c) and (a), the charges are at most 3/4 + 3/4 + 1/2. -/
theorem Members.total (h : H.Members e Y M d g) (three : Three M T a b c) :
    sumOn Y (H.charges e a b c) + (d a + d b) + (g a + g b) ≤ 2 := by
  have : sumOn Y (H.charges e a b c) =
    sumOn Y (H.charge e a) + sumOn Y (H.charge e b) + sumOn Y (H.charge e c) := by
      unfold charges; casewise
  have := (h.able a three.1.1).c; have := (h.able b three.2.1.1).c
  have := (h.able c three.2.2.1.1).a; have := (h.able c three.2.2.1.1).nonneg
  grind only

/-- The steps that leave three members active. They pick Z. -/
theorem Members.begin (hard : H.Hard) (h : H.Members e Y M d g)
    (fresh : ∀ x, Y x → H.Fresh e (fun _ => False) x) (sub : ∀ x, Z x → Y x)
    (even : card Z % 2 = 0) :
    ∃ T f, H.Round e T Z f ∧ ∀ a b c, Three M T a b c → 2 * f ≤ sumOn Z (H.charges e a b c) := by
  obtain ⟨T, f, r, -, cost⟩ := Round.start.play h.sharers (fun x hx => fresh x (sub x hx)) even
    (by rw [card_empty fun _ => id]; have := card_mono sub; have := h.many; omega)
  clear fresh
  refine ⟨T, _, r.congr (by simp), fun a b c three => ?_⟩
  have := cost (fun x => H.charges e a b c x / 2) fun x hx => by
    obtain ⟨i, j, hi, hj, -, le⟩ := h.two_have hard three (sub x hx)
    clear cost
    by_cases H.c e i x ≤ H.c e j x
    · exact ⟨i, hi.1, hi.2, by grind only⟩
    · exact ⟨j, hj.1, hj.2, by grind only⟩
  clear cost
  have : 2 * sumOn Z (fun x => H.charges e a b c x / 2) = sumOn Z (H.charges e a b c) := by casewise
  grind only

/-- r is even. The last step picks a piece of Y and a top. -/
theorem Members.even_core (hard : H.Hard) (h : H.Members e Y M d g)
    (fresh : ∀ x, Y x → H.Fresh e (fun _ => False) x) (odd : card Y % 2 = 1)
    (few : card (fun i => H.Threat (card Y + 1) Y i ∧ ¬ H.div i e) ≤ 1) : H.HasRound := by
  obtain ⟨x, hx⟩ := exists_of_card_pos (P := Y) (by omega)
  have := card_remove hx
  obtain ⟨T, f, r, cost⟩ :=
    h.begin (Z := fun j => Y j ∧ j ≠ x) hard fresh (fun _ h => h.1) (by omega)
  have := h.stay r
  obtain ⟨a, b, ha, hb, ab⟩ := exists_two (P := fun i => M i ∧ T i) (by omega)
  obtain ⟨c, hc, new⟩ := exists_third (P := fun i => M i ∧ T i) (by omega) a b
  have three : Three M T a b c := ⟨ha, hb, hc, ab, new⟩
  obtain ⟨i, j, hi, hj, ij, last⟩ := halves (P' := fun i => M i ∧ T i) (v := g)
    (h.two_have hard three hx) ⟨a, b, ha, hb, ab, Std.le_refl _⟩
  refine r.finish_top hard ⟨fun h => h.2 rfl, (fresh x hx).2⟩ ⟨hi.2, (h.sharers i hi.1).2⟩ hj.2
    (h.able j hj.1) ij ?_ (Nat.le_trans (card_mono fun i hi => ⟨Threat.roundUp (Q := 2) (hi.1.mono
      fun j hj => if h : j = x then .inr h else .inl ⟨hj, h⟩) (by omega), hi.2⟩) few)
  have total := h.total three
  rw [sumOn_remove _ hx] at total
  have := cost a b c three; have := (h.able a ha.1).nonneg; have := (h.able b hb.1).nonneg
  clear cost fresh
  grind only

/-- r is odd. The last step picks a filler and a top. -/
theorem Members.odd_core (hard : H.Hard) (h : H.Members e Y M d g)
    (fresh : ∀ x, Y x → H.Fresh e (fun _ => False) x) (even : card Y % 2 = 0) (two : 2 ≤ card Y)
    (few : card (fun i => H.Threat (card Y + 2) Y i ∧ ¬ H.div i e) ≤ 1) : H.HasRound := by
  obtain ⟨x, y, hx, hy, ne⟩ := exists_two two
  have := card_sub_two hx hy ne
  obtain ⟨T, f, r, cost⟩ :=
    h.begin (Z := fun j => Y j ∧ j ≠ x ∧ j ≠ y) hard fresh (fun _ h => h.1) (by omega)
  have := h.stay r
  obtain ⟨i, j, hi, hj, ij⟩ := exists_two (P := fun i => M i ∧ T i) (by omega)
  obtain ⟨T', f', r', sub, cost'⟩ := r.extend ⟨fun h => h.2.1 rfl, (fresh x hx).2⟩
    ⟨fun h => h.2.2 rfl, (fresh y hy).2⟩ ne ⟨hi.2, (h.sharers i hi.1).2⟩
    ⟨hj.2, (h.sharers j hj.1).2⟩ ij
  replace r' := r'.congr (Y := Y) (by clear cost cost' fresh sub; grind only)
  have := h.stay r'
  obtain ⟨a, b, ha, hb, ab⟩ := exists_two (P := fun i => M i ∧ T' i) (by omega)
  obtain ⟨c, hc, new⟩ := exists_third (P := fun i => M i ∧ T i) (by omega) a b
  have three : Three M T a b c := ⟨⟨ha.1, sub a ha.2⟩, ⟨hb.1, sub b hb.2⟩, hc, ab, new⟩
  obtain ⟨i, j, hi, hj, ij, middle⟩ := halves (h.two_have hard three hx) (h.two_have hard three hy)
  replace cost' := cost' i j hi.2 hj.2 (h.sharers i hi.1).2 (h.sharers j hj.1).2 (.inl ij)
  obtain ⟨p, q, hp, hq, pq, last⟩ := halves (P := fun i => M i ∧ T' i) (P' := fun i => M i ∧ T' i)
    (u := d) (v := g) ⟨a, b, ha, hb, ab, Std.le_refl _⟩ ⟨a, b, ha, hb, ab, Std.le_refl _⟩
  obtain ⟨z, hz, filler⟩ := h.filler hp.1 e
  have := card_insert (P := Y) fun h => hz.1 (.inl h)
  refine r'.finish_top hard ⟨fun h => hz.1 (.inl h), hz.2⟩ ⟨hp.2, (h.sharers p hp.1).2⟩ hq.2
    (h.able q hq.1) pq ?_ (Nat.le_trans (card_mono fun i hi =>
      ⟨(hi.1.roundUp (Q' := card Y + 2) (by omega)).mono fun _ => .inl, hi.2⟩) few)
  have total := h.total three
  rw [sumOn_sub_two _ hx hy ne] at total
  have := cost a b c three
  clear cost fresh sub
  grind only

theorem Hard.closed_core (hard : H.Hard) (ha : H.Threatens R a) (hb : H.Threatens R b) (ab : a ≠ b)
    (three : 3 ≤ card R) (core : H.CoreAtMost (card R)) (closed : ∀ y, ¬ H.OpenAt R y) :
    H.HasRound := by
  obtain ⟨Q, hQ⟩ : ∃ Q, Q = card R + card R % 2 := ⟨_, rfl⟩
  -- The sets H_y of the written proof.
  let Hurt (y i) := H.Threat Q (fun j => R j ∧ j ≠ y) i ∧ ¬ H.div i y
  by_cases few : ∃ e, R e ∧ card (Hurt e) ≤ 1
  · obtain ⟨e, he, few⟩ := few
    obtain ⟨M, d, g, h⟩ := hard.members ha hb ab he (fun _ => Iff.rfl) fun y _ => closed y
    have fresh (x) (hx : R x ∧ x ≠ e) : H.Fresh e (fun _ => False) x :=
      hard.fresh (ha.S hx.1).2 id hx.2
    have := card_remove he
    by_cases card R % 2 = 0
    · exact h.even_core hard fresh (by omega)
        (Nat.le_trans (card_mono fun i hi => ⟨hi.1.mono fun _ => id, hi.2⟩) few)
    · exact h.odd_core hard fresh (by omega) (by omega)
        (Nat.le_trans (card_mono fun i hi => ⟨hi.1.mono fun _ => id, hi.2⟩) few)
  obtain ⟨e, he⟩ := exists_of_card_pos (P := R) (by omega)
  refine hard.lemma5 (e := e) (Q := Q) (by omega) (by omega)
    (fun Z a b ha hb ab => by have := core Z a b ha hb ab; omega) ?_
  have union := sumOn_union (fun y => R y ∧ y ≠ e) Hurt (fun _ => 1) fun y y' i hy _ h h' =>
    byContradiction fun ne => h.2 (h'.1.S ⟨hy.1, ne⟩).1
  have each : 2 * card (fun y => R y ∧ y ≠ e) ≤
      sumOn (fun y => R y ∧ y ≠ e) fun y => sumOn (Hurt y) fun _ => 1 := by
    rw [card, sumOn, mul_sum]
    refine sum_le fun y => ?_
    split
    next h => exact Nat.lt_of_not_le fun le => few ⟨y, h.1, le⟩
    next => omega
  rw [union, ← card] at each
  have other {i} (h : H.Threatens R i) : ¬ ∃ y, (R y ∧ y ≠ e) ∧ Hurt y i :=
    fun ⟨y, hy, hurt⟩ => hurt.2 (h.S hy.1).1
  have := card_add_two (Z := fun i => ∃ y, (R y ∧ y ≠ e) ∧ Hurt y i) (other ha) (other hb) ab
  have := card_remove he
  refine Nat.le_trans (by omega)
    (card_mono (P := fun i => (∃ y, (R y ∧ y ≠ e) ∧ Hurt y i) ∨ i = a ∨ i = b) ?_)
  rintro i (⟨y, hy, hurt⟩ | rfl | rfl)
  · exact hurt.1.mono fun _ h => h ▸ ⟨he, hy.2.symm⟩
  · exact (ha.roundUp (Nat.le_of_eq hQ)).mono fun _ h => h ▸ he
  · exact (hb.roundUp (Nat.le_of_eq hQ)).mono fun _ h => h ▸ he

end MMS.Angelic.Position
