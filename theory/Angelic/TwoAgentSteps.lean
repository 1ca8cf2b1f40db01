import Angelic.States
import Angelic.Costs

/-! Sections 2 and 3: a round that costs at most 1 is a sequence of legal two-agent steps, and if it
is harmless, every agent who stays is sound or rich. -/
namespace MMS.Angelic
open Classical Position

variable {F : Type} [OrderedField F] {n m : Nat} {g : Game F n m} {s s' : State F n m}
variable {e : Fin m} {T : Fin n → Prop} {Z : Fin m → Prop} {f : F}

abbrev position (g : Game F n m) (s : State F n m) : Position F n m :=
  ⟨g.ρ, (s.active ·), fun i j => (g.v i).divisible j, g.worth s⟩

/-- s' is the state after a round on e with picks Z and cost f, which leaves the agents T. -/
structure AfterRound (s s' : State F n m) (e : Fin m) (T : Fin n → Prop) (Z : Fin m → Prop)
    (f : F) : Prop where
  active : ∀ i, s'.active i ↔ T i
  left : ∀ j, s'.left j = if Z j then 0 else if j = e then (1 - f) * s.left e else s.left j

theorem AfterRound.later (h : AfterRound s s' e T Z f) (valid : Valid g s)
    (sub : ∀ i, T i → s.active i) (nonneg : 0 ≤ f) (cheap : f ≤ 1) : Later s s' := by
  refine ⟨fun j => ?_, fun i hi => sub i ((h.active i).1 hi)⟩
  have := (valid.left j).1
  have := mul_nonneg nonneg (valid.left e).1; have := mul_le_mul_right cheap (valid.left e).1
  rw [h.left]; clear sub
  (repeat' split) <;> grind only

theorem play_round (valid : Valid g s) (hard : (position g s).Hard)
    (r : (position g s).Round e T Z f) (cheap : f ≤ 1) :
    ∃ s', AfterRound s s' e T Z f ∧ (Served g s' → Served g s) := by
  induction r with
  | start => exact ⟨s, ⟨fun _ => Iff.rfl, fun j => by (repeat' split) <;> grind only⟩, id⟩
  | @step T Z f a b x y r hx hy ne ha hb ab sa sb rule ih =>
    have ca := hard.c_nonneg (r.sub a ha) sa x; have cb := hard.c_nonneg (r.sub b hb) sb y
    have before : f ≤ 1 := by clear rule ih; grind only
    obtain ⟨s', now, back⟩ := ih before
    clear ih
    have later := now.later valid r.sub (r.cost hard).1 before
    have there {i j} (h : 0 < g.worth s i j) : 0 < s.left j :=
      Std.lt_of_le_of_ne (valid.left j).1 (left_ne_zero h).symm
    have pos := there sa.2
    have untouched {j} (h : (position g s).Fresh e Z j) : s'.left j = s.left j := by
      rw [now.left, if_neg h.1, if_neg h.2.1]
    have picked {j} (h : (position g s).Fresh e Z j) : 0 < s'.left j :=
      untouched h ▸ h.2.2.elim fun _ => there
    have shares (i) : (position g s).Sharer e i ↔ (g.v i).divisible e ∧ 0 < g.value i e :=
      and_congr_right fun h => by
        show 0 < g.worth s i e ↔ _
        rw [worth_divisible h, ← mul_lt_mul_iff (b := g.value i e) pos,
          Lean.Grind.Semiring.zero_mul, Lean.Grind.CommSemiring.mul_comm]
    have need {i j} (si : (position g s).Sharer e i) (h : (position g s).Fresh e Z j) :
        (g.ρ - g.worth s' i j) / g.value i e = (position g s).c e i j * s.left e := by
      have := ((shares i).1 si).2
      show _ = (g.ρ - g.worth s i j) / g.worth s i e * _
      rw [worth_congr (untouched h), worth_divisible si.1]
      clear rule shares picked untouched there cheap ca cb; grind only
    have lefte : s'.left e = (1 - f) * s.left e := by rw [now.left, if_neg r.unpicked, if_pos rfl]
    have step : TwoAgent g s' [(a, x, s'.left x), (a, e, (position g s).c e a x * s.left e),
        (b, y, s'.left y), (b, e, (position g s).c e b y * s.left e)] := by
      refine ⟨e, x, y, a, b, ⟨ne, hx.2.1, hy.2.1, picked hx, picked hy⟩,
        ⟨ab, ⟨(now.active a).2 ha, (shares a).1 sa⟩, (now.active b).2 hb, (shares b).1 sb⟩,
        ?_, fun i j ij hi hj => ?_, ?_⟩ <;> simp only [need sa hx, need sb hy]
      · rw [lefte, ← Lean.Grind.Semiring.right_distrib, mul_le_mul_iff pos]
        clear rule shares picked untouched there need lefte; grind only
      · have si := (shares i).2 hi.2; have sj := (shares j).2 hj.2
        simp only [need si hx, need sj hy, ← Lean.Grind.Semiring.right_distrib, mul_le_mul_iff pos]
        exact rule i j ((now.active i).1 hi.1) ((now.active j).1 hj.1) ij si sj
    have quiet : Quiet g s' := Quiet.later hard.quiet valid later
    refine ⟨_, ⟨fun i => ?_, fun j => ?_⟩, fun h => back (.of_quiet quiet (.inl step) h)⟩ <;>
      clear rule shares picked untouched there need step cheap ca cb lefte
    · simp [State.after, now.active, eq_comm (a := a), eq_comm (a := b)]
    · generalize (position g s).c e a x = u, (position g s).c e b y = v
      have := hx.1; have := hy.1; have := r.unpicked; have := hx.2.1; have := hy.2.1
      simp only [State.after, total_cons, total_nil]
      by_cases jx : j = x
      · subst jx; simp [ne.symm, hx.2.1.symm]; grind only
      by_cases jy : j = y
      · subst jy; simp [ne, hy.2.1.symm]; grind only
      rw [now.left j]
      by_cases je : j = e
      · subst je; simp [*]; grind only
      · simp [jx, jy, je, Ne.symm jx, Ne.symm jy, Ne.symm je]; split <;> grind only

/-- Lemma 3, and with it the end of the Main Lemma. -/
theorem round_step (valid : Valid g s) (hard : (position g s).Hard)
    (h : (position g s).HasRound) : Progress g (1 - g.ρ) s := by
  obtain ⟨e, T, Z, f, r, pos, cheap, harmless⟩ := h
  obtain ⟨s', now, back⟩ := play_round valid hard r cheap
  have later := now.later valid r.sub (r.cost hard).1 cheap
  have size : s'.k + card Z = card (s.active ·) := by simpa only [k_eq, now.active] using r.size.1
  refine ⟨s', later, by rw [k_eq s]; omega, fun i stays => ?_, back⟩
  have hi := later.active i stays
  have nonneg := (valid.later later).worth_nonneg stays
  have kept (j) (new : ¬ Z j) (ne : j ≠ e) : g.worth s i j ≤ g.worth s' i j :=
    Std.le_of_eq (worth_congr (by rw [now.left, if_neg new, if_neg ne])).symm
  by_cases divides : ¬ (g.v i).divisible e
  · exact hard.lemma3 (e := e) hi divides r.size.2 pos size nonneg kept
      fun danger => divides (harmless i ⟨Z, danger, danger.two, fun _ => id⟩)
  replace divides := not_not.1 divides
  clear harmless back
  -- She divides e, so each bundle taken is worth at most ρ to her.
  have used : f * g.worth s i e ≤ sumOn Z fun j => g.ρ - g.worth s i j := by
    by_cases shares : 0 < g.worth s i e
    · refine Std.le_trans (mul_le_mul_right ((r.cost hard).2 i ((now.active i).1 stays)
        ⟨divides, shares⟩) (Std.le_of_lt shares)) ?_
      termwise j; split
      · exact Std.le_of_eq (div_mul_cancel _ shares)
      · clear kept; grind only
    · refine Std.le_trans (mul_le_mul_left (Std.not_lt.1 shares) (r.cost hard).1) ?_
      rw [Lean.Grind.Semiring.mul_zero]
      exact sumOn_nonneg fun j _ => by
        have : g.worth s i j < g.ρ := hard.quiet i j hi; clear kept; grind only
  have shared : g.worth s i e ≤ g.worth s' i e + f * g.worth s i e := by
    rw [worth_divisible divides, worth_divisible divides, now.left, if_neg r.unpicked, if_pos rfl]
    clear kept used; grind only
  have lost := mul_nonneg (r.cost hard).1 (valid.worth_nonneg hi e)
  have worth := valid.worth_nonneg hi
  have below : 3 * g.ρ ≤ 2 := hard.below
  have sound : Sound n (1 - g.ρ) ((g.v i).divisible ·) (g.worth s i) (s'.k + card Z) :=
    size ▸ hard.sound i hi
  generalize f * g.worth s i e = loss at used shared lost
  clear size
  refine .inl ((sound.lose (w' := g.worth s' i)
    (fun j => (if Z j then g.worth s i j else 0) + if j = e then loss else 0)
    (by clear used kept; grind only) (by clear used; grind only)).mono (by omega) ?_)
  clear kept worth nonneg
  have : sum (fun j => (if Z j then g.worth s i j else 0) + if j = e then loss else 0) +
      sumOn Z (fun j => g.ρ - g.worth s i j) ≤
      card Z * (2 * (1 - g.ρ)) + sumOn (· = e) fun _ => loss := by clear used; casewise
  rw [sumOn_eq] at this
  grind only

end MMS.Angelic
