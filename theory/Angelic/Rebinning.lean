import Angelic.Layouts

/-! The core of Lemma 4: an agent who cannot gain μ by rebinning has many good pieces. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m : Nat}
variable {t μ η : F} {x : Fin m → F} {L : Fin n → Prop} {bin : Bins n m} {y z : Fin m} {P : Nat}

/-- The piece y is alone in one of the bins L. -/
def Alone (L : Fin n → Prop) (bin : Bins n m) (y : Fin m) : Prop :=
  ∃ b, L b ∧ ∀ j, bin j = some b ↔ j = y

theorem content_one {b : Fin n} (h : ∀ j, bin j = some b ↔ j = y) : content x bin b = x y := by
  rw [content, ← sumOn_eq y x]; pointwise

/-- The piece z moves from the bin b to the bin c, in which y was alone. -/
theorem move (t : F) (x : Fin m → F) {b c : Fin n} (two : AtMostTwo bin) (hb : L b) (hc : L c)
    (hz : bin z = some b) (hy : ∀ j, bin j = some c ↔ j = y) (ne : z ≠ y) :
    ∃ bin' : Bins n m, AtMostTwo bin' ∧ (∀ j, bin' j = if j = z then some c else bin j) ∧
      deficits t x L bin' + deficit t (content x bin b) + deficit t (x y) =
        deficits t x L bin + deficit t (content x bin' b) + deficit t (x z + x y) := by
  obtain ⟨bin', new⟩ : ∃ bin' : Bins n m, ∀ j, bin' j = if j = z then some c else bin j :=
    ⟨_, fun _ => rfl⟩
  have bc : c ≠ b := by grind
  refine ⟨bin', fun a => ?_, new, ?_⟩
  · by_cases a = c
    · have : card (bin' · = some a) ≤ card (· = z) + card (· = y) := by pointwise
      simpa only [card_eq] using this
    · exact Nat.le_trans (card_mono (by grind)) (two a)
  · have : content x bin' c = x z + x y := by
      rw [content, ← sumOn_eq z x, ← sumOn_eq y x]; pointwise
    rw [← this, ← content_one (x := x) hy]
    have same (a) (_ : a ≠ b) (_ : a ≠ c) : content x bin' a = content x bin a := by
      unfold content; pointwise
    have : deficits t x (fun a => (L a ∧ a ≠ b) ∧ a ≠ c) bin' =
        deficits t x (fun a => (L a ∧ a ≠ b) ∧ a ≠ c) bin := by unfold deficits; pointwise
    unfold deficits at *
    rw [sumOn_remove _ hb, sumOn_remove _ hb,
      sumOn_remove (P := fun a => L a ∧ a ≠ b) _ ⟨hc, bc⟩,
      sumOn_remove (P := fun a => L a ∧ a ≠ b) _ ⟨hc, bc⟩, this]
    grind

/-- Two bins of one piece each become one bin. -/
theorem merge (t : F) (x : Fin m → F) (two : AtMostTwo bin) (hz : Alone L bin z)
    (hy : Alone L bin y) (ne : z ≠ y) :
    ∃ (L' : Fin n → Prop) (bin' : Bins n m), AtMostTwo bin' ∧ card L = card L' + 1 ∧
      (∀ j, Alone L bin j → j ≠ z → j ≠ y → Alone L' bin' j) ∧
      deficits t x L' bin' + deficit t (x z) + deficit t (x y) =
        deficits t x L bin + deficit t (x z + x y) := by
  obtain ⟨b, hb, hz⟩ := hz
  obtain ⟨c, hc, hy⟩ := hy
  obtain ⟨bin', two', new, value⟩ := move t x two hb hc ((hz z).2 rfl) hy ne
  refine ⟨fun a => L a ∧ a ≠ b, bin', two', card_remove hb, fun j ⟨a, ha, hj⟩ _ _ => ?_, ?_⟩
  · have := hj j; have := hj z; have := hz j; have := hy j
    exact ⟨a, by grind, by grind⟩
  · rw [content_one hz, deficits, sumOn_remove _ hb] at value
    rw [deficits]
    grind

/-- Merging h pairs of bins, each pair gaining at least 2η. -/
theorem merge_many (h : Nat) (two : AtMostTwo bin) (hη : 0 ≤ η) (small : 2 * η ≤ 1 - 2 * t)
    (many : 2 * h ≤ card fun j => Alone L bin j ∧ x j + η ≤ 1 - 2 * t) :
    ∃ (L' : Fin n → Prop) (bin' : Bins n m), AtMostTwo bin' ∧ card L = card L' + h ∧
      deficits t x L' bin' + 2 * h * η ≤ deficits t x L bin := by
  induction h generalizing L bin with
  | zero => exact ⟨L, bin, two, rfl, by grind⟩
  | succ h ih =>
    obtain ⟨z, y, hz, hy, ne⟩ := exists_two (Nat.le_trans (by omega) many)
    obtain ⟨L', bin', two', size, alone, value⟩ := merge t x two hz.1 hy.1 ne
    have : card (fun j => Alone L bin j ∧ x j + η ≤ 1 - 2 * t) ≤
        card (fun j => Alone L' bin' j ∧ x j + η ≤ 1 - 2 * t) + card (· = z) + card (· = y) := by
      pointwise
    simp only [card_eq] at this
    obtain ⟨L'', bin'', two'', size', value'⟩ := ih (L := L') two' (by omega)
    exact ⟨L'', bin'', two'', by omega, by have := hz.2; have := hy.2; grind [deficit]⟩

/-- A set of at least P pieces has a P-th least value. -/
theorem exists_nth (Y : Fin m → Prop) (x : Fin m → F) (pos : 0 < P) (h : P ≤ card Y) :
    ∃ y, Y y ∧ P ≤ card (fun j => Y j ∧ x j ≤ x y) ∧ card (fun j => Y j ∧ x j < x y) < P := by
  obtain ⟨z, hz, most⟩ := exists_max Y x (exists_of_card_pos (by omega))
  obtain ⟨y, hy, least⟩ := exists_min (fun y => Y y ∧ P ≤ card fun j => Y j ∧ x j ≤ x y) x
    ⟨z, hz, Nat.le_trans h (card_mono fun j hj => ⟨hj, most j hj⟩)⟩
  refine ⟨y, hy.1, hy.2, Nat.lt_of_not_le fun many => ?_⟩
  obtain ⟨z, hz, most⟩ := exists_max (fun j => Y j ∧ x j < x y) x (exists_of_card_pos (by omega))
  have := least z ⟨hz.1, Nat.le_trans many (card_mono fun j hj => ⟨hj.1, most j hj⟩)⟩
  grind

/-- No rebinning that gives up fewer than P bins gains μ. -/
def Stable (t : F) (x : Fin m → F) (L : Fin n → Prop) (bin : Bins n m) (P : Nat) (μ : F) : Prop :=
  ∀ (L' : Fin n → Prop) (bin' : Bins n m), AtMostTwo bin' → card L < card L' + P →
    deficits t x L bin < deficits t x L' bin' + μ

theorem Stable.nonempty (h : Stable t x L bin P μ) (two : AtMostTwo bin) (hP : 2 ≤ P)
    (hμ : μ ≤ 1 - 2 * t) {b : Fin n} (hb : L b) : ∃ j, bin j = some b := by
  refine byContradiction fun no => ?_
  have := h (fun a => L a ∧ a ≠ b) bin two (by have := card_remove hb; omega)
  rw [deficits, sumOn_remove _ hb, content, sumOn_empty (P := (bin · = some b)) _ (by grind),
    deficits] at this
  grind [deficit]

/-- The top of a bin, if two pieces that are alone have a need of at least η. -/
theorem Stable.top (h : Stable t x L bin P μ) (two : AtMostTwo bin) (hP : 2 ≤ P)
    (hμ : μ ≤ 1 - 2 * t) (hη : 0 ≤ η) (room : ∀ j, x j ≤ 1 - 2 * t)
    (needy : 2 ≤ card fun j => Alone L bin j ∧ x j + η ≤ 1 - 2 * t) {b : Fin n} (hb : L b) :
    ∃ z, bin z = some b ∧ 1 - 2 * t + 2 * η ≤ 2 * x z + μ := by
  obtain ⟨z, hz, most⟩ := exists_max _ x (h.nonempty two hP hμ hb)
  refine ⟨z, hz, ?_⟩
  have := room z
  by_cases alone : ∀ j, bin j = some b → j = z
  · obtain ⟨y, ⟨hy, _⟩, ne⟩ := exists_ne needy z
    obtain ⟨L', bin', two', size, -, value⟩ := merge t x two ⟨b, hb, by grind⟩ hy ne.symm
    have := h L' bin' two' (by omega)
    clear alone most room
    grind [deficit]
  obtain ⟨z', hz', ne⟩ : ∃ z', bin z' = some b ∧ z' ≠ z := by grind
  have both (j) : bin j = some b ↔ j = z ∨ j = z' := by
    refine ⟨fun hj => byContradiction fun no => Nat.not_lt_of_le (two b) ?_, by grind⟩
    exact Nat.lt_of_le_of_lt (two_le_card (P := fun j => j = z ∨ j = z') (.inr rfl) (.inl rfl) ne)
      (card_lt (by grind) hj no)
  have full : content x bin b = x z + x z' := by
    rw [content, ← sumOn_eq z x, ← sumOn_eq z' x]; clear most room; pointwise
  have less := most z' hz'
  clear most room alone
  obtain ⟨y, y', ⟨⟨c, hc, hy⟩, _⟩, ⟨⟨c', hc', hy'⟩, _⟩, _⟩ := exists_two needy
  have := hy y; have := hy' y'; have := hy y'; have := hy z; have := hy z'
  have := hy' z; have := hy' z'
  obtain ⟨bin', two', new, value⟩ := move t x two hb hc' hz' hy' (by grind)
  have left (j) : bin' j = some b ↔ j = z := by grind
  obtain ⟨L'', bin'', two'', size, -, value'⟩ :=
    merge (y := y) t x two' ⟨b, hb, left⟩ ⟨c, hc, by grind⟩ (by grind)
  have gain := h L'' bin'' two'' (by omega)
  rw [full, content_one left] at value
  have : deficit t (x z + x z') + deficit t (x y) + deficit t (x y') <
      deficit t (x z + x y) + deficit t (x z' + x y') + μ := by grind only
  clear value value' gain new left both hy hy'
  grind [deficit]

/-- If no bin is empty, each holds two pieces, or one that is alone. -/
theorem card_alone (filled : ∀ b, L b → ∃ j, bin j = some b) :
    2 * card L ≤ card (bin · ≠ none) + card (Alone L bin) := by
  let weight (j) : Nat := if Alone L bin j then 2 else 1
  have each (b) (hb : L b) : 2 ≤ sumOn (bin · = some b) weight := by
    obtain ⟨z, hz⟩ := filled b hb
    by_cases alone : ∀ j, bin j = some b → j = z
    · have : Alone L bin z := ⟨b, hb, by grind⟩
      rw [sumOn_remove (P := (bin · = some b)) _ hz]; grind
    · obtain ⟨z', hz', ne⟩ : ∃ z', bin z' = some b ∧ z' ≠ z := by grind
      exact Nat.le_trans (two_le_card (P := (bin · = some b)) hz' hz ne) (by pointwise)
  have : 2 * card L ≤ sumOn L fun b => sumOn (bin · = some b) weight := by
    generalize hg : (fun b => sumOn (bin · = some b) weight) = g
    have two (b) (hb : L b) : 2 ≤ g b := hg ▸ each b hb
    clear each hg filled
    pointwise
  rw [sumOn_union L (fun b j => bin j = some b) weight (by grind)] at this
  exact Nat.le_trans this (by clear each this filled; unfold weight; casewise)

/-- She has more than P fillers, of need at most η, and k tops. The need of a special piece is
1 - t - w. -/
theorem Sound.fillers_and_tops {div : Fin m → Prop} {w : Fin m → F} {k : Nat}
    (sound : Sound n t div w k) (quiet : ∀ j, w j ≤ 1 - t) (ht : 2 * t ≤ 1) (hP : 2 ≤ P)
    (even : P % 2 = 0) (hμ : μ ≤ 1 - 2 * t)
    (poor : ∀ U σ, k < U + P → Layout n t div w U σ → σ < 2 * t * k + μ)
    (few : card (fun j => ¬ div j ∧ t < w j) + 2 * P ≤ 2 * k) :
    ∃ η : F, 0 ≤ η ∧ P * η ≤ μ ∧ P < card (fun j => (¬ div j ∧ t < w j) ∧ 1 - t - w j ≤ η) ∧
      k ≤ card fun j => (¬ div j ∧ t < w j) ∧ 2 * (1 - t - w j + η) ≤ 1 - 2 * t + μ := by
  obtain ⟨L, old, two, rfl, value⟩ := sound.exact
  obtain ⟨bin, new⟩ : ∃ bin : Bins n m, ∀ j, bin j = if ¬ div j ∧ t < w j then old j else none :=
    ⟨_, fun _ => rfl⟩
  replace two : AtMostTwo bin := fun b => Nat.le_trans (card_mono (by grind)) (two b)
  have same : content (excess t div w) old = content (excess t div w) bin :=
    funext fun b => by unfold content; pointwise [excess]
  have stable : Stable t (excess t div w) L bin P μ := fun L' bin' two' size => by
    have := poor _ (sum w - sum (excess t div w) - deficits t (excess t div w) L' bin') size
      ⟨L', bin', two', Nat.le_refl _, by grind only⟩
    rw [deficits, same, ← deficits] at value
    grind only
  have room (j) : excess t div w j ≤ 1 - 2 * t := by grind [excess]
  have binned (j) (h : bin j ≠ none) : (¬ div j ∧ t < w j) ∧ excess t div w j = w j - t := by
    grind [excess]
  clear same value new poor quiet
  generalize excess t div w = x at *
  have alone (j) : Alone L bin j → bin j ≠ none := fun ⟨b, _, h⟩ => by simp [(h j).2 rfl]
  have := card_alone fun b => stable.nonempty two hP hμ (b := b)
  have := card_mono fun j h => (binned j h).1
  obtain ⟨y, -, needy, rest⟩ := exists_nth (P := P) (Alone L bin) x (by omega) (by omega)
  obtain ⟨η, hη⟩ : ∃ η, η = 1 - 2 * t - x y := ⟨_, rfl⟩
  have nonneg : 0 ≤ η := by grind
  replace needy : P ≤ card fun j => Alone L bin j ∧ x j + η ≤ 1 - 2 * t :=
    Nat.le_trans needy (card_mono (by grind only))
  have needy2 := Nat.le_trans hP needy
  refine ⟨η, nonneg, ?_, ?_, ?_⟩
  · obtain ⟨a, b, ⟨ha, _⟩, ⟨hb, _⟩, ne⟩ := exists_two needy2
    obtain ⟨L', bin', two', size, -, value⟩ := merge t x two ha hb ne
    have := stable L' bin' two' (by omega)
    obtain ⟨L', bin', two', size, value⟩ :=
      merge_many (t := t) (x := x) (L := L) (P / 2) two nonneg (by grind only [deficit]) (by omega)
    have gain := stable L' bin' two' (by omega)
    rw [lift_eq F P (P / 2 + P / 2), cast_add]
    generalize ((P / 2 : Nat) : F) = h at value
    grind only
  · have : card (Alone L bin) ≤ card (fun j => Alone L bin j ∧ x j < x y) +
        card (fun j => (¬ div j ∧ t < w j) ∧ 1 - t - w j ≤ η) := by pointwise
    omega
  · refine card_le_of_rel (fun b j => bin j = some b) (fun b hb => ?_) (by grind only)
    obtain ⟨z, hz, _⟩ := stable.top two hP hμ nonneg room needy2 hb
    have := binned z (by simp [hz])
    exact ⟨z, by grind only, hz⟩

end MMS.Angelic
