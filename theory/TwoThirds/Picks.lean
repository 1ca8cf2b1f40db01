import TwoThirds.Budgets

/-! Section 4, third part: the three rounds of picks, and Lemma 4. -/
namespace MMS.TwoThirds.Cuts
open Classical

variable {F : Type} [OrderedField F] {n m t : Nat} {I : Profile F n m} {σ : Cuts I}

/-- The sharers D have picked the pieces Z. -/
structure Picked (s : σ.Sharing) (t : Nat) (D : Fin n → Prop) (Z : Fin m → Prop) : Prop where
  sharer : ∀ g, D g → σ.sharer g
  size : card Z = card D
  picks : ∃ pick, Matches (fun g x => Z x ∧ s.Suits g x) D pick
  uncut : ∀ x, Z x → ¬ σ.C x
  within : ∀ i, σ.Watcher t i → σ.spent Z i ≤ σ.budget i
  own : ∀ g, D g → σ.Crowded t (σ.cut g) → ∃ x, Z x ∧ σ.P g x

variable {s : σ.Sharing} {D : Fin n → Prop} {Z : Fin m → Prop} {g i i' : Fin n} {x : Fin m}

theorem Picked.add (p : Picked s t D Z) (hg : σ.sharer g) (new : ¬ D g) (suits : s.Suits g x)
    (free : σ.Unblocked t Z x) (own : σ.Crowded t (σ.cut g) → ∃ y, (Z y ∨ y = x) ∧ σ.P g y) :
    Picked s t (fun a => D a ∨ a = g) fun y => Z y ∨ y = x where
  sharer := by have := p.sharer; grind
  size := by rw [card_insert new, card_insert free.2.1, p.size]
  picks := by
    obtain ⟨pick, _⟩ := p.picks
    have := free.2.1
    exact ⟨fun a => if a = g then x else pick a, by unfold Matches at *; grind⟩
  uncut := by have := p.uncut; have := free.1; grind
  within i hi := by
    have : σ.spent (fun y => Z y ∨ y = x) i ≤
        σ.spent Z i + sumOn (· = x) (if σ.P i · then 1 else 0) := by unfold spent; pointwise
    rw [sumOn_eq] at this
    have := p.within i hi; have := free.2.2 i; grind [Full]
  own := by have := p.own; grind

theorem Best.unwatched (h : σ.Best t) (hg : σ.sharer g) (crowded : σ.Crowded t (σ.cut g))
    (hx : σ.P g x) (hi : σ.Watcher t i) : ¬ σ.P i x :=
  fun hx' => hi.2 (h.lemma_3_2 (.inr ⟨hg, crowded⟩) (.inl hi) hx hx' ▸ hg)

theorem Best.heavy (h : σ.Best t) (hg : σ.sharer g) (crowded : σ.Crowded t (σ.cut g)) :
    σ.Heavy g (σ.cut g) :=
  have ⟨_, _, hi, heavy⟩ := crowded.other g
  (h.lemma_3_1 hg hi heavy).2.1

theorem round_1 [Nonempty (Fin m)] (h : σ.Best t) (s : σ.Sharing) :
    ∃ Z, Picked s t (fun g => s.B g ∧ σ.Crowded t (σ.cut g)) Z := by
  let D g := s.B g ∧ σ.Crowded t (σ.cut g)
  obtain ⟨pick, good⟩ := choose_on (A := D) fun g hg => (h.heavy (s.sharer g hg.1) hg.2).2
  have distinct (g g') (hg : D g) (hg' : D g') (same : pick g = pick g') : g = g' :=
    h.lemma_3_2 (.inr ⟨s.sharer g hg.1, hg.2⟩) (.inr ⟨s.sharer g' hg'.1, hg'.2⟩) (good g hg).1
      (same ▸ (good g' hg').1)
  refine ⟨fun x => ∃ g, D g ∧ pick g = x, fun g hg => s.sharer g hg.1, card_image D pick distinct,
    ⟨pick, fun g hg => ⟨⟨g, hg, rfl⟩, s.suits_b hg.1 (good g hg).2⟩, distinct⟩,
    fun _ ⟨g, hg, e⟩ => e ▸ (good g hg).1.2, fun i hi => ?_,
    fun g hg _ => ⟨pick g, ⟨g, hg, rfl⟩, (good g hg).1⟩⟩
  rw [spent, card_empty fun _ ⟨hx, g, hg, e⟩ =>
    h.unwatched (s.sharer g hg.1) hg.2 (e ▸ (good g hg).1) hi hx]
  omega

/-- Each sharer of a crowded cut accounts for a pick in no watcher's set. -/
theorem Picked.watched_lt (p : Picked s t D Z) (h : σ.Best t) (hg : σ.sharer g) (new : ¬ D g)
    (own : σ.Crowded t (σ.cut g) → ∃ x, Z x ∧ σ.P g x) :
    σ.watched t Z < card fun a => (D a ∨ a = g) ∧ ¬ σ.Crowded t (σ.cut a) := by
  have sharer (a) (ha : D a ∨ a = g) : σ.sharer a := ha.elim (p.sharer a) (· ▸ hg)
  have : card (fun a => (D a ∨ a = g) ∧ σ.Crowded t (σ.cut a)) ≤
      card fun x => Z x ∧ ¬ ∃ i, σ.Watcher t i ∧ σ.P i x := by
    refine card_le_of_rel σ.P (fun a ⟨ha, crowded⟩ => ?_) fun a a' _ ha ha' _ =>
      h.lemma_3_2 (.inr ⟨sharer a ha.1, ha.2⟩) (.inr ⟨sharer a' ha'.1, ha'.2⟩)
    obtain ⟨x, picked, hx⟩ : ∃ x, Z x ∧ σ.P a x := by have := p.own a; grind
    exact ⟨x, ⟨picked, fun ⟨i, hi, hx'⟩ => h.unwatched (sharer a ha) crowded hx hi hx'⟩, hx⟩
  have := card_split Z fun x => ∃ i, σ.Watcher t i ∧ σ.P i x
  have := card_split (fun a => D a ∨ a = g) fun a => σ.Crowded t (σ.cut a)
  have := card_insert new; have := p.size
  unfold watched; omega

theorem crowded_of_full (full : σ.Full t Z i) (full' : σ.Full t Z i') (ne : i' ≠ i) (e : Fin m)
    (heavy : σ.Heavy i e) (heavy' : σ.Heavy i' e) : σ.Crowded t e :=
  ⟨i', i, ne, full'.1, full.1, heavy', heavy⟩

/-- Round 2: the b of a cut that is not crowded finds an unblocked piece of Y_b. -/
theorem round_2 (p : Picked s t D Z) (h : σ.Best t) (hb : s.B g) (new : ¬ D g)
    (uncrowded : ¬ σ.Crowded t (σ.cut g)) (only_b : ∀ a, D a → s.B a)
    (order : ∀ a, D a → ¬ σ.Crowded t (σ.cut a) → card (I.L a).S ≤ card (I.L g).S) :
    ∃ x, (I.L g).Y x ∧ σ.Unblocked t Z x := by
  have hg := s.sharer g hb
  have few := p.watched_lt h hg new (absurd · uncrowded)
  have budget (i) : card (fun a => s.B a ∧ ¬ σ.Heavy i (σ.cut a)) = σ.budget i :=
    s.count_b (¬ σ.Heavy i ·)
  have eligible := h.system.2 g hg
  have := ((I.normal g eligible.1).N3 eligible.2).1
  have := eligible.2.1; have := h.system.1; have := p.size; have := s.card_b
  have := card_lt only_b hb new
  apply exists_unblocked
  by_cases some : ∃ i, σ.Full t Z i
  · obtain ⟨i, full⟩ := some
    have := reserved_one full fun i' full' => byContradiction fun ne => by
      refine Nat.not_le_of_lt few (Nat.le_trans ?_ (h.budget_two full full' ne))
      rw [← budget, ← budget]; termwise a
      have := crowded_of_full full full' ne (σ.cut a); have := only_b a
      clear budget order only_b; grind
    have : card (I.L i).S ≤ card (I.L g).S := byContradiction fun larger => by
      refine Nat.not_le_of_lt few (Nat.le_trans ?_ (h.budget_one full))
      rw [← budget]
      refine card_mono fun a ha => ?_
      have hb : s.B a := ha.1.elim (only_b a) (· ▸ hb)
      refine ⟨hb, fun heavy => larger (Nat.le_trans (h.lemma_3_1 (s.sharer a hb) full.1 heavy).2.2 ?_)⟩
      exact ha.1.elim (order a · ha.2) (· ▸ Nat.le_refl _)
    omega
  · rw [reserved_none fun i full => some ⟨i, full⟩]; omega

/-- Round 3: an a who does not pick from her own P finds an unblocked special piece. -/
theorem round_3 (p : Picked s t D Z) (h : σ.Best t) (hg : σ.sharer g) (new : ¬ D g)
    (own : σ.Crowded t (σ.cut g) → ∃ x, Z x ∧ σ.P g x)
    (order : ∀ a, D a → ¬ s.B a → card (I.L a).S ≤ card (I.L g).S) :
    ∃ x, (I.L g).Special x ∧ σ.Unblocked t Z x := by
  have few := p.watched_lt h hg new own
  have sharer (a) (ha : D a ∨ a = g) : σ.sharer a := ha.elim (p.sharer a) (· ▸ hg)
  have room {i} (full : σ.Full t Z i) : card (I.L i).S + (t + 1) ≤ card I.active :=
    have ⟨low, high, _⟩ := (I.normal i full.1.1.1).N3 full.1.1.2
    Nat.le_trans low high
  -- Count the b's that have picked by their cuts, and so by their partners.
  have partners : card (fun a => (D a ∨ a = g) ∧ ¬ σ.Crowded t (σ.cut a)) ≤
      card (fun a => s.B a ∧ ¬ σ.Crowded t (σ.cut a)) +
      card fun a => (D a ∨ a = g) ∧ ¬ s.B a ∧ ¬ σ.Crowded t (σ.cut a) := by
    clear own order room sharer; pointwise
  rw [s.count_b (¬ σ.Crowded t ·), ← s.count_a (¬ σ.Crowded t ·)] at partners
  replace few := Nat.not_le_of_lt (Nat.lt_of_lt_of_le few partners)
  have budget (i) : card (fun a => (σ.sharer a ∧ ¬ s.B a) ∧ ¬ σ.Heavy i (σ.cut a)) = σ.budget i :=
    s.count_a (¬ σ.Heavy i ·)
  have no_three {i i' i''} (full : σ.Full t Z i) (full' : σ.Full t Z i') (ne : i' ≠ i)
      (full'' : σ.Full t Z i'') : i'' = i ∨ i'' = i' := byContradiction fun ne' => by
    refine few (Nat.le_trans ?_ (h.budget_three full full' full'' ne ne'))
    rw [← budget, ← budget, ← budget]; termwise a
    have := crowded_of_full full full' ne (σ.cut a)
    have := crowded_of_full full full'' (ne' <| .inl ·) (σ.cut a)
    have := crowded_of_full full' full'' (ne' <| .inr ·) (σ.cut a)
    have := sharer a
    clear budget order own room sharer few partners; grind (splits := 20)
  have one_small {i i'} (full : σ.Full t Z i) (full' : σ.Full t Z i') (ne : i' ≠ i) :
      card (I.L i).S ≤ card (I.L g).S ∨ card (I.L i').S ≤ card (I.L g).S :=
    byContradiction fun larger => by
      refine few (Nat.le_trans ?_ (h.budget_two full full' ne))
      rw [← budget, ← budget]; termwise a
      have light {i} (full : σ.Full t Z i) (larger : ¬ card (I.L i).S ≤ card (I.L g).S)
          (ha : D a ∨ a = g) (notB : ¬ s.B a) : ¬ σ.Heavy i (σ.cut a) := fun heavy =>
        larger (Nat.le_trans (h.lemma_3_1 (sharer a ha) full.1 heavy).2.2
          (ha.elim (order a · notB) (· ▸ Nat.le_refl _)))
      have := light full (larger <| .inl ·); have := light full' (larger <| .inr ·)
      have := crowded_of_full full full' ne (σ.cut a); have := sharer a
      clear budget order own room sharer few partners no_three light larger; grind (splits := 20)
  have eligible := h.system.2 g hg
  have := (I.normal g eligible.1).N3 eligible.2
  have := eligible.2.1; have := h.system.1; have := p.size; have := s.card_sharers
  have := card_lt p.sharer hg new
  clear few partners
  apply exists_unblocked
  by_cases some : ∃ i, σ.Full t Z i
  · obtain ⟨i, full⟩ := some
    have := room full
    by_cases other : ∃ i', σ.Full t Z i' ∧ i' ≠ i
    · obtain ⟨i', full', ne⟩ := other
      have := reserved_two full full' fun _ => no_three full full' ne
      have := one_small full full' ne; have := room full'
      omega
    · have := reserved_one full fun i' full' => byContradiction fun ne => other ⟨i', full', ne⟩
      omega
  · rw [reserved_none fun i full => some ⟨i, full⟩]; omega

/-- The order of picking: by round, and then by the size of S, which is at most m. -/
noncomputable def turn (s : σ.Sharing) (t : Nat) (g : Fin n) : Nat :=
  if s.B g then (if σ.Crowded t (σ.cut g) then 0 else 1 + card (I.L g).S) else m + 2 + card (I.L g).S

/-- The sharer whose turn it is can pick. -/
theorem Picked.next (p : Picked s t D Z) (h : σ.Best t) (hg : σ.sharer g) (new : ¬ D g)
    (later : ¬ (s.B g ∧ σ.Crowded t (σ.cut g))) (order : ∀ a, D a → turn s t a ≤ turn s t g) :
    ∃ Z', Picked s t (fun a => D a ∨ a = g) Z' := by
  have := card_le (I.L g).S
  by_cases hb : s.B g
  · obtain ⟨x, hx, free⟩ := round_2 p h hb new (by grind) (by grind [turn]) (by grind [turn])
    have := (I.normal g (h.system.2 g hg).1).N2 x _ hx (σ.mem g hg).2
    exact ⟨_, p.add hg new (s.suits_b hb (by grind)) free (by grind)⟩
  by_cases own : σ.Crowded t (σ.cut g) → ∃ x, Z x ∧ σ.P g x
  · obtain ⟨x, hx, free⟩ := round_3 p h hg new own (by grind [turn])
    exact ⟨_, p.add hg new (s.suits_a hg hb hx) free (by grind)⟩
  · have crowded : σ.Crowded t (σ.cut g) := by grind
    obtain ⟨_, x, hx, _⟩ := h.heavy hg crowded
    exact ⟨_, p.add hg new (s.suits_a hg hb hx.1.1)
      ⟨hx.2, by grind, fun i full => h.unwatched hg crowded hx full.1⟩ fun _ => ⟨x, .inr rfl, hx⟩⟩

/-- Lemma 4: all picks can be made, and no watcher's budget is exceeded. -/
theorem lemma_4 [Nonempty (Fin m)] (h : σ.Best t) (s : σ.Sharing) : ∃ Z, Picked s t σ.sharer Z := by
  obtain ⟨D, ⟨⟨Z, p⟩, started, order⟩, furthest⟩ := exists_greatest
    (fun D => (∃ Z, Picked s t D Z) ∧ (∀ g, s.B g ∧ σ.Crowded t (σ.cut g) → D g) ∧
      ∀ a g, D a → σ.sharer g ∧ ¬ D g → turn s t a ≤ turn s t g)
    card n (fun _ _ => card_le _) ⟨_, round_1 h s, fun _ => id, by grind [turn]⟩
  by_cases left : ∃ g, σ.sharer g ∧ ¬ D g
  · obtain ⟨g, hg, first⟩ := exists_least _ (turn s t) left
    have := furthest _ ⟨p.next h hg.1 hg.2 (mt (started g) hg.2) fun a ha => order a g ha hg,
      fun a ha => .inl (started a ha), by clear furthest; grind⟩
    rw [card_insert hg.2] at this; omega
  · have : D = σ.sharer := funext fun g => by have := p.sharer g; clear furthest; grind
    exact ⟨Z, this ▸ p⟩

end MMS.TwoThirds.Cuts
