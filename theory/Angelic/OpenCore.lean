import Angelic.Members

/-! Section 6: a set W that threatens two agents is open at e. The picks contain Z = W - e. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {H : Position F n m} {e z y : Fin m}
variable {W Y Z : Fin m → Prop} {a b : Fin n} {M T : Fin n → Prop} {d g : Fin n → F} {f μ : F}

/-- p ≤ 2. -/
theorem Hard.open_short (hard : H.Hard) (ha : H.Threatens W a) (hb : H.Threatens W b) (ab : a ≠ b)
    (opn : H.OpenAt W e) (short : card W ≤ 3) : H.HasRound := by
  obtain ⟨x, hx, xe⟩ := exists_ne opn.2.1 e
  have half {i x} (h : H.Threatens W i) (hx : W x) (xe : x ≠ e) : 2 * H.c e i x ≤ 1 := by
    obtain ⟨d, g, able⟩ := h.lemma4 (Y := (· = x)) hard opn.1 fun _ h _ => h ▸ ⟨hx, xe⟩
    have := able.a; have := able.nonneg
    rw [sumOn_eq, charge_eq (h.S hx).1] at *
    grind only
  obtain ⟨y, hy, cheap, all⟩ : ∃ y, H.Fresh e (· = x) y ∧ 2 * H.c e b y ≤ 1 ∧
      ∀ j, W j ∧ j ≠ e → j = x ∨ j = y := by
    by_cases second : ∃ y, W y ∧ y ≠ x ∧ y ≠ e
    · obtain ⟨y, hy, yx, ye⟩ := second
      refine ⟨y, hard.fresh (hb.S hy).2 yx ye, half hb hy ye,
        fun j hj => byContradiction fun no => ?_⟩
      have := card_sub_two hx opn.1 xe
      have := two_le_card (P := fun j => W j ∧ j ≠ x ∧ j ≠ e) ⟨hy, yx, ye⟩
        ⟨hj.1, fun h => no (.inl h), hj.2⟩ fun h => no (.inr h.symm)
      omega
    · obtain ⟨d, g, able⟩ := hb.lemma4 (Y := fun _ => False) hard opn.1 (by simp)
      obtain ⟨y, hy, -, _⟩ := able.filler (· = x) (by rw [card_eq]; omega)
      have bound := able.a; have := able.nonneg
      rw [sumOn_empty _ fun _ => id] at bound
      clear half
      exact ⟨y, hy, by grind only, by grind only⟩
  exact Round.start.finish (hard.fresh (ha.S hx).2 id xe) ⟨id, hy.2⟩ (Ne.symm hy.1)
    ⟨ha.active, hard.sharer (ha.S opn.1)⟩ ⟨hb.active, hard.sharer (hb.S opn.1)⟩ ab
    (by have := half ha hx xe; clear half all; grind only)
    fun i h => opn.2.2 i (h.mono fun j hj => .inr (all j hj))

/-- p ≥ 3, after the first step. Z is Y + z. The first step picked z and y, and z cost at most μ,
the least that any sharer needs with any piece of Z. -/
structure Begun (H : Position F n m) (e z y : Fin m) (Y : Fin m → Prop) (T : Fin n → Prop)
    (f μ : F) : Prop where
  round : H.Round e T (fun j => j = z ∨ j = y) f
  picked : Y y
  fresh : ∀ x, Y x → H.Fresh e (· = z) x
  cost : ∀ i, T i → H.Sharer e i → f ≤ μ + H.c e i y
  least : ∀ i x, H.active i → H.Sharer e i → Y x → μ ≤ H.c e i x
  harmless : ∀ i, H.Threatens (fun j => Y j ∨ j = z) i → H.div i e

theorem Begun.size (s : H.Begun e z y Y T f μ) : card (fun j => j = z ∨ j = y) ≤ 2 := by
  have := s.picked
  simpa only [card_eq] using card_or_le (· = z) (· = y)

/-- p = 3. One of the two members who stay has y, and the other has the third piece. -/
theorem Begun.three (hard : H.Hard) (s : H.Begun e z y Y T f μ) (h : H.Members e Y M d g)
    {x : Fin m} (hY : ∀ j, Y j ↔ j = y ∨ j = x) (ne : y ≠ x) (third : 3 * f ≤ 1)
    (sixth : 6 * μ ≤ 1) : H.HasRound := by
  have hx := (hY x).2 (.inr rfl)
  obtain ⟨i, j, hi, hj, ij, iy, jx⟩ := h.assign (T := T)
    (by have := h.stay s.round; have := s.size; have := two_le_card s.picked hx ne; omega)
    s.picked hx
  obtain ⟨u, hu, filler⟩ := h.filler hi.1 z
  have ai := h.able i hi.1; have aj := h.able j hj.1
  have new := hu.1; have new' := (s.fresh x hx).1
  refine s.round.finish (x := u) (y := x) ⟨by grind only, hu.2⟩ ⟨by grind only, (s.fresh x hx).2⟩
    (by grind only) ⟨hi.2, ai.sharer⟩ ⟨hj.2, aj.sharer⟩ ij ?_
    fun i h => s.harmless i (h.mono (by grind only))
  have ci := le_sumOn (hard.charge_nonneg ai.active ai.sharer) s.picked
  have cj := le_sumOn (hard.charge_nonneg aj.active aj.sharer) hx
  rw [charge_eq iy] at ci; rw [charge_eq (jx ne)] at cj
  have := ai.a; have := aj.a; have := aj.nonneg; have := s.cost i hi.2 ai.sharer
  clear hY
  grind only

/-- Of three or more pieces, two members both have one. Its second term in (4) pays for z. -/
theorem Begun.charges (hard : H.Hard) (s : H.Begun e z y Y T f μ) (h : H.Members e Y M d g)
    (three : 3 ≤ card Y) {i j : Fin n} (hi : M i) (hj : M j) :
    ∃ φ : Fin m → F, sumOn Y φ + μ + d j ≤ 1 ∧
      ∀ l x, l = i ∨ l = j → H.div l x → H.c e l x ≤ φ x := by
  have ai := h.able i hi; have aj := h.able j hj
  obtain ⟨u, hu⟩ := h.lacks i hi
  obtain ⟨v, hv⟩ := h.lacks j hj
  obtain ⟨o, ho, new⟩ := exists_of_card_lt (P := fun j => j = u ∨ j = v) (Q := Y)
    (by have := card_or_le (· = u) (· = v); simp only [card_eq] at this; omega)
  have li := s.least i o ai.active ai.sharer ho
  have lj := s.least j o aj.active aj.sharer ho
  rw [← charge_eq (hu o ho fun h => new (.inl h))] at li
  rw [← charge_eq (hv o ho fun h => new (.inr h))] at lj
  clear hu hv
  refine ⟨fun x => H.charge e i x + H.charge e j x - if x = o then μ else 0, ?_,
    fun l x hl has => ?_⟩
  · have : sumOn Y (fun x => H.charge e i x + H.charge e j x - if x = o then μ else 0) +
        sumOn (· = o) (fun _ => μ) = sumOn Y (H.charge e i) + sumOn Y (H.charge e j) := by casewise
    rw [sumOn_eq] at this
    have := ai.a; have := aj.a; have := ai.nonneg; have := aj.nonneg
    grind only
  · have := hard.charge_nonneg ai.active ai.sharer x
    have := hard.charge_nonneg aj.active aj.sharer x
    rw [← charge_eq has]
    rcases hl with rfl | rfl <;> dsimp only <;> split <;> grind only

/-- p ≥ 4. The last step picks u and v, or u and a filler if u = v. -/
theorem Begun.long (hard : H.Hard) (s : H.Begun e z y Y T f μ) (h : H.Members e Y M d g)
    (three : 3 ≤ card Y) : H.HasRound := by
  have := card_remove s.picked
  obtain ⟨u, v, hu, hv, even, size⟩ : ∃ u v, (Y u ∧ u ≠ y) ∧ (Y v ∧ v ≠ y) ∧
      card (fun j => (Y j ∧ j ≠ y) ∧ j ≠ u ∧ j ≠ v) % 2 = 0 ∧
      card (fun j => (Y j ∧ j ≠ y) ∧ j ≠ u ∧ j ≠ v) + 2 ≤ card Y := by
    obtain ⟨u, v, hu, hv, ne⟩ := exists_two (P := fun j => Y j ∧ j ≠ y) (by omega)
    by_cases card Y % 2 = 0
    · have := card_remove (P := fun j => Y j ∧ j ≠ y) hu
      exact ⟨u, u, hu, hu, by simp only [and_self]; omega⟩
    · have := card_sub_two (Z := fun j => Y j ∧ j ≠ y) hu hv ne
      exact ⟨u, v, hu, hv, by omega⟩
  have fresh (x) (hx : Y x) := (s.fresh x hx).1
  have picked := s.picked
  obtain ⟨T', f', r, sub, cost⟩ := s.round.play (Y := fun j => (Y j ∧ j ≠ y) ∧ j ≠ u ∧ j ≠ v)
    h.sharers (fun x hx => ⟨not_or.2 ⟨fresh x hx.1.1, hx.1.2⟩, (s.fresh x hx.1.1).2⟩) even
    (by have := h.many; have := s.size; omega)
  obtain ⟨i, j, hi, hj, ij, iu, jv⟩ := h.assign (T := T') (by
    have := h.stay r; have := s.size
    have := card_or_le (fun j => j = z ∨ j = y) fun j => (Y j ∧ j ≠ y) ∧ j ≠ u ∧ j ≠ v
    omega) hu.1 hv.1
  clear even size this
  obtain ⟨φ, total, le⟩ := s.charges hard h three hi.1 hj.1
  have payer (x) (hx : Y x) : ∃ l, M l ∧ T' l ∧ H.c e l x ≤ φ x :=
    (h.once i j x hi.1 hj.1 ij hx).elim (fun has => ⟨i, hi.1, hi.2, le i x (.inl rfl) has⟩)
      fun has => ⟨j, hj.1, hj.2, le j x (.inr rfl) has⟩
  replace cost := cost φ fun x hx => payer x hx.1.1
  obtain ⟨l, ml, tl, cl⟩ := payer y s.picked
  have first := s.cost l (sub l tl) (h.sharers l ml).2
  have cu := le i u (.inl rfl) iu
  have cv := fun ne => le j v (.inr rfl) (jv ne)
  clear le payer sub
  rw [sumOn_remove φ s.picked] at total
  obtain ⟨x, hx, new, all, cheap⟩ : ∃ x, H.Fresh e (· = z) x ∧ (Y x → x = v ∧ u ≠ v) ∧
      (u = v ∨ v = x) ∧ f + f' + H.c e i u + H.c e j x ≤ 1 := by
    clear fresh
    by_cases uv : u = v
    · obtain ⟨x, hx, _⟩ := h.filler hj.1 z
      refine ⟨x, ⟨fun h => hx.1 (.inr h), hx.2⟩, fun h => (hx.1 (.inl h)).elim, .inl uv, ?_⟩
      rw [sumOn_remove (P := fun j => Y j ∧ j ≠ y) φ hu] at total
      simp only [← uv, and_self] at cost
      grind only
    · refine ⟨v, s.fresh v hv.1, fun _ => ⟨rfl, uv⟩, .inr rfl, ?_⟩
      rw [sumOn_sub_two (Z := fun j => Y j ∧ j ≠ y) φ hu hv uv] at total
      have := cv uv; have := (h.able j hj.1).nonneg
      grind only
  have := hx.1
  clear cost total cl first cu cv
  exact r.finish (x := u) (y := x) ⟨by grind only, (s.fresh u hu.1).2⟩ ⟨by grind only, hx.2⟩
    (by grind only) ⟨hi.2, (h.sharers i hi.1).2⟩ ⟨hj.2, (h.sharers j hj.1).2⟩ ij cheap
    fun i h => s.harmless i (h.mono (by grind only))

/-- W is open at e, and no smaller subset of it is open. -/
theorem Hard.open_least (hard : H.Hard) (ha : H.Threatens W a) (hb : H.Threatens W b) (ab : a ≠ b)
    (opn : H.OpenAt W e) (closed : ∀ z y, W z → ¬ H.OpenAt (fun j => W j ∧ j ≠ z) y) :
    H.HasRound := by
  by_cases short : card W ≤ 3
  · exact hard.open_short ha hb ab opn short
  -- The piece z and the sharer j with the least cost.
  have sa := hard.sharer (ha.S opn.1)
  obtain ⟨best, hbest⟩ := axiomOfChoice fun x =>
    exists_min (fun i => H.active i ∧ H.Sharer e i) (H.c e · x) ⟨a, ha.active, sa⟩
  obtain ⟨z, ⟨hz, ze⟩, min⟩ := exists_min _ (fun x => H.c e (best x) x) (exists_ne opn.2.1 e)
  have least (i x) (hi : H.active i) (si : H.Sharer e i) (hx : W x ∧ x ≠ e) :
      H.c e (best z) z ≤ H.c e i x := Std.le_trans (min x hx) ((hbest x).2 i ⟨hi, si⟩)
  have hj := (hbest z).1
  generalize best z = j at least hj
  clear min hbest best sa
  let Y x := W x ∧ x ≠ z ∧ x ≠ e
  have size : card Y + 2 = card W := card_sub_two hz opn.1 ze
  obtain ⟨M, d, g, members⟩ := hard.members (W := fun j => W j ∧ j ≠ z) (Y := Y) (e := e)
    (ha.mono fun _ h => h.1) (hb.mono fun _ h => h.1) ab ⟨opn.1, ze.symm⟩
    (fun _ => and_assoc.symm) fun y _ => closed z y hz
  -- The first step picks z and the best other piece for l, who is a or b but not j.
  obtain ⟨l, hl, jl⟩ : ∃ l, H.Threatens W l ∧ j ≠ l :=
    if h : j = a then ⟨b, hb, h ▸ ab⟩ else ⟨a, ha, h⟩
  have sl := hard.sharer (hl.S opn.1)
  obtain ⟨y, hy, cheapest⟩ := exists_min Y (H.c e l) (exists_of_card_pos (by omega))
  obtain ⟨T, f, r, sub, cost⟩ := Round.start.extend (hard.fresh (hl.S hz).2 id ze)
    (hard.fresh (hl.S hy.1).2 id hy.2.2) hy.2.1.symm hj ⟨hl.active, sl⟩ jl
  rw [show 0 + f = f from Lean.Grind.AddCommMonoid.zero_add f] at r
  have begun : H.Begun e z y Y T f (H.c e j z) := ⟨r.congr (by simp), hy,
    fun x hx => hard.fresh (hl.S hx.1).2 hx.2.1 hx.2.2,
    fun i hi si => cost j i hj.1 (sub i hi) hj.2 si (if h : j = i then .inr (h ▸ hi) else .inl h),
    fun i x hi si hx => least i x hi si ⟨hx.1, hx.2.2⟩,
    fun i h => opn.2.2 i (h.mono fun x hx => if h : x = z then .inr h else .inl ⟨hx.1, h, hx.2⟩)⟩
  by_cases three : 3 ≤ card Y
  · exact begun.long hard members three
  obtain ⟨x, hx, xy⟩ := exists_ne (P := Y) (by omega) y
  have both (u) : Y u ↔ u = y ∨ u = x := by
    refine ⟨fun hu => byContradiction fun no => ?_, fun h => h.elim (· ▸ hy) (· ▸ hx)⟩
    have := card_sub_two hy hx xy.symm
    have := card_pos (P := fun j => Y j ∧ j ≠ y ∧ j ≠ x) ⟨hu, not_or.1 no⟩
    omega
  obtain ⟨d', g', able⟩ := hl.lemma4 (Y := fun j => Y j ∨ j = z) hard opn.1
    fun u hu _ => hu.elim (fun h => ⟨h.1, h.2.2⟩) (· ▸ ⟨hz, ze⟩)
  have total := able.a
  have := add_le_sumOn (hard.charge_nonneg hl.active sl) hx hy xy
  rw [sumOn_insert (P := Y) _ fun h => h.2.1 rfl, charge_eq (hl.S hz).1] at total
  rw [charge_eq (hl.S hx.1).1, charge_eq (hl.S hy.1).1] at this
  have := able.nonneg; have := cheapest x hx; have := cost j l hj.1 hl.active hj.2 sl (.inl jl)
  have := least l z hl.active sl ⟨hz, ze⟩; have := least l y hl.active sl ⟨hy.1, hy.2.2⟩
  refine begun.three hard members both xy.symm ?_ ?_ <;>
    (clear both cheapest cost least closed sub; grind only)

/-- Some subset of a set that threatens two agents is open. -/
theorem Hard.open_core (hard : H.Hard) (ha : H.Threatens W a) (hb : H.Threatens W b) (ab : a ≠ b)
    (opn : H.OpenAt W e) : H.HasRound := by
  obtain ⟨V, ⟨sub, e, opn⟩, least⟩ := exists_least
    (fun V : Fin m → Prop => (∀ j, V j → W j) ∧ ∃ e, H.OpenAt V e) card ⟨W, fun _ => id, e, opn⟩
  refine hard.open_least (ha.mono sub) (hb.mono sub) ab opn fun z y hz h => ?_
  have := least _ ⟨fun j hj => sub j hj.1, y, h⟩; have := card_remove hz
  omega

end MMS.Angelic.Position
