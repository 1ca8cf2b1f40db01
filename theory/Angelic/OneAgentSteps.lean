import Angelic.States

/-! Section 1, Lemma 1: after the one-agent steps, every active agent is sound. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m k : Nat} {ρ t : F} {div : Fin m → Prop} {w w' : Fin m → F}

/-- The invariant of the one-agent steps. Under a lowered valuation V, her indivisible items of
positive value lie in k or more bins L, and the surplus is not negative. -/
def Binned (n : Nat) (t : F) (div : Fin m → Prop) (w : Fin m → F) (k : Nat) : Prop :=
  ∃ (V : Fin m → F) (L : Fin n → Prop) (bin : Fin m → Fin n), (∀ j, 0 ≤ V j ∧ V j ≤ w j) ∧
    (∀ j, ¬ div j → ¬ L (bin j) → V j = 0) ∧ (∀ b, sumOn (fun j => ¬ div j ∧ bin j = b) V ≤ 1) ∧
    k ≤ card L ∧ 2 * t * k + card L * (1 - 2 * t) ≤ sum V

theorem Binned.step (h : Binned n t div w (k + 1)) (ht : 0 ≤ t) {e : Fin m}
    (same : ∀ j, j ≠ e → w' j = w j) (nonneg : 0 ≤ w' e) (loss : div e → w e ≤ w' e + 2 * t) :
    Binned n t div w' k := by
  obtain ⟨V, L, bin, lowered, inside, fits, size, surplus⟩ := h
  have lower (V' : Fin m → F) (le : ∀ j, V' j ≤ V j) (b) :
      sumOn (fun j => ¬ div j ∧ bin j = b) V' ≤ 1 :=
    Std.le_trans (sumOn_le fun j _ => le j) (fits b)
  by_cases drop : ¬ div e ∧ L (bin e)
  · have fits := fits (bin e)
    obtain ⟨V', new⟩ : ∃ V' : Fin m → F, ∀ j, V' j = if ¬ div j ∧ bin j = bin e then 0 else V j :=
      ⟨_, fun _ => rfl⟩
    have one := card_remove drop.2
    refine ⟨V', fun b => L b ∧ b ≠ bin e, bin, ?_, ?_, lower V' ?_, by omega, ?_⟩ <;> clear lower
    · clear surplus fits; grind only
    · clear surplus fits; grind only
    · clear surplus fits; grind only
    have : sum V ≤ sum V' + sumOn (fun j => ¬ div j ∧ bin j = bin e) V := by
      clear surplus fits lowered inside same; casewise
    rw [one] at surplus
    clear lowered inside same new one size; grind only
  · obtain ⟨V', new⟩ : ∃ V' : Fin m → F, ∀ j, V' j = if w' j < V j then w' j else V j :=
      ⟨_, fun _ => rfl⟩
    refine ⟨V', L, bin, ?_, ?_, lower V' ?_, by omega, ?_⟩ <;> clear lower fits
    · clear surplus; grind only
    · clear surplus; grind only
    · clear surplus; grind only
    have : sum V ≤ sum V' + sumOn (· = e) fun _ => 2 * t := by
      termwise j
      have := lowered j; have := inside j; have := same j
      rw [new]; clear surplus lowered inside same new
      by_cases h : j = e
      · subst h; rw [if_pos rfl]; split <;> grind only
      · rw [if_neg h]; split <;> grind only
    rw [sumOn_eq] at this
    clear lowered inside same new size; grind only

/-- In a quiet state a bin holds at most two special pieces, and their excess fits its room. -/
theorem Binned.sound (h : Binned n t div w k) (unit : IsUnit ρ t) (quiet : ∀ j, w j < ρ) :
    Sound n t div w k := by
  obtain ⟨V, L, old, lowered, inside, fits, size, surplus⟩ := h
  obtain ⟨-, third, half, room⟩ := unit
  obtain ⟨bin, new⟩ : ∃ bin : Bins n m, ∀ j b, bin j = some b ↔ (¬ div j ∧ t < V j) ∧ old j = b :=
    ⟨fun j => if ¬ div j ∧ t < V j then some (old j) else none, by simp⟩
  have counted (b) : content (excess t div V) bin b + card (bin · = some b) * t ≤ 1 := by
    refine Std.le_trans ?_ (fits b)
    unfold content; termwise j
    have := lowered j
    simp only [new, excess]; clear new lowered inside fits surplus quiet
    (repeat' split) <;> grind only
  have filled (b) : 0 ≤ content (excess t div V) bin b := sumOn_nonneg fun j _ => excess_nonneg j
  have two : AtMostTwo bin := fun b => Nat.le_of_not_lt fun three => by
    obtain ⟨j, hj⟩ := exists_of_card_pos (Nat.zero_lt_of_lt three)
    have one : excess t div V j ≤ content (excess t div V) bin b := le_sumOn excess_nonneg hj
    have special := ((new j b).1 hj).1
    rw [excess, if_pos special] at one
    have := counted b
    clear new lowered inside fits surplus quiet counted filled
    have := mul_le_mul_right (c := t) (lift_le F 3 _ three) (by grind only)
    grind only
  have each (b) : content (excess t div V) bin b + deficit t (content (excess t div V) bin b) ≤
      1 - 2 * t := by
    suffices content (excess t div V) bin b ≤ 1 - 2 * t by
      clear new lowered inside fits surplus quiet counted filled; grind only [deficit]
    have := counted b
    clear new inside fits surplus counted filled
    by_cases full : card (bin · = some b) = 2
    · rw [full] at this; clear lowered quiet full; grind only
    have few := lift_le F (card (bin · = some b)) 1 (by have := two b; omega)
    have : content (excess t div V) bin b ≤ card (bin · = some b) * (1 - 2 * t) := by
      unfold content; termwise j
      have := lowered j; have := quiet j
      rw [excess]; clear lowered quiet few full; (repeat' split) <;> grind only
    clear lowered quiet full
    have := mul_le_mul_right (c := 1 - 2 * t) few (by grind only)
    grind only
  have all : sumOn L (content (excess t div V) bin) = sum (excess t div V) := by
    rw [sumOn_content]; termwise j
    have := inside j
    simp only [new, excess]; clear new lowered inside fits surplus quiet counted filled each
    (repeat' split) <;> grind only
  clear new inside fits counted filled quiet
  have : sumOn L (content (excess t div V) bin) + deficits t (excess t div V) L bin ≤
      card L * (1 - 2 * t) := by
    unfold deficits; termwise b
    have := each b; clear each lowered surplus all; split <;> grind only
  have sound : Sound n t div V k := ⟨L, bin, two, size, by clear each lowered; grind only⟩
  clear each all this surplus
  exact (sound.lose (w' := w) (fun _ => 0) (fun _ => Std.le_refl _) (by grind only)).mono
    (Nat.le_refl _) (by rw [sum_zero]; grind only)

variable {g : Game F n m} {s : State F n m}

def AllBinned (g : Game F n m) (t : F) (s : State F n m) : Prop :=
  ∀ i, s.active i → Binned n t ((g.v i).divisible ·) (g.worth s i) s.k

theorem start_valid (mms : ∀ i, IsMMS (g.v i) n (g.μ i)) : Valid g g.start :=
  ⟨fun _ => by simp only [Game.start]; grind only, fun i hi => by
    have := (mms i).nonneg; simp only [Game.start, decide_eq_true_eq] at hi; grind only⟩

theorem start_binned (mms : ∀ i, IsMMS (g.v i) n (g.μ i)) (ht : 0 ≤ t) : AllBinned g t g.start := by
  intro i hi
  have pos := (start_valid mms).share i hi
  obtain ⟨V, bin, lowered, -, fits, enough⟩ := (mms i).1.bins (mms i).nonneg i.pos
  have scaled (j) := div_mul_cancel (V j) pos
  have few : g.start.k ≤ n := k_eq g.start ▸ card_le _
  clear mms
  refine ⟨fun j => V j / g.μ i, fun _ => True, bin, fun j => ⟨div_nonneg (lowered j).1 pos, ?_⟩,
    by simp, fun b => (mul_le_mul_iff pos).1 ?_, by rwa [card_all], ?_⟩
  · refine (le_div_iff pos).2 ?_
    rw [scaled, Valuation.piece, if_pos (.inr rfl)]
    exact (Lean.Grind.Semiring.one_mul ((g.v i).value j)).symm ▸ (lowered j).2
  · rw [Lean.Grind.Semiring.one_mul]
    refine Std.le_trans ?_ (fits b)
    termwise j; split
    · exact Std.le_of_eq (scaled j)
    · clear scaled fits lowered enough; grind only
  · have : n ≤ ∑ j, V j / g.μ i := (mul_le_mul_iff pos).1 (by simpa only [sum_mul, scaled])
    have := mul_le_mul_left (lift_le F _ _ few) ht
    rw [card_all]; clear scaled fits lowered enough; grind only

/-- If the state is not quiet, there is a one-agent step, and it keeps the invariant. -/
theorem one_agent_step (unit : IsUnit g.ρ t) (valid : Valid g s) (binned : AllBinned g t s)
    (loud : ¬ Quiet g s) : ∃ move, OneAgent g s move ∧ Later s (s.after move) ∧
      (s.after move).k < s.k ∧ AllBinned g t (s.after move) := by
  obtain ⟨pos, third, half, room⟩ := unit
  obtain ⟨i, e, hi⟩ : ∃ i e, s.active i ∧ g.ρ ≤ g.worth s i e := by
    simpa only [Quiet, not_forall, Std.not_lt, exists_prop] using loud
  obtain ⟨a, ha, least⟩ := exists_min (fun i => s.active i ∧ g.ρ ≤ g.worth s i e)
    (fun i => if (g.v i).divisible e then g.ρ / g.value i e else 1) ⟨i, hi⟩
  refine ⟨_, ⟨e, a, ha, least, rfl⟩, ?_⟩
  have valued {i} (hi : s.active i ∧ g.ρ ≤ g.worth s i e) : 0 < g.value i e := by
    refine Std.lt_of_le_of_ne (valid.value_nonneg hi.1 e) fun zero => ?_
    have := hi.2
    rw [worth_eq, ← zero] at this; clear least zero; split at this <;> grind only
  dsimp only at least ⊢
  generalize hf : (if (g.v a).divisible e then g.ρ / g.value a e else 1) = f at least
  have bounds : 0 ≤ f ∧ f ≤ s.left e := by
    have accepts := ha.2
    subst hf; split
    next h =>
      exact ⟨div_nonneg (Std.le_of_lt pos) (valued ha),
        (div_le_iff (valued ha)).2 (worth_divisible h ▸ accepts)⟩
    next h => rw [worth_eq] at accepts; clear least valued; split at accepts <;> grind only
  clear hf hi loud
  have left (j) : (s.after [(a, e, f)]).left j = if j = e then s.left e - f else s.left j := by
    simp only [State.after, total_cons, total_nil]; clear least valued
    (repeat' split) <;> grind only
  have active (i) : (s.after [(a, e, f)]).active i ↔ s.active i ∧ i ≠ a := by
    simp [State.after, eq_comm (a := a)]
  generalize s.after [(a, e, f)] = s' at left active
  have size : s.k = s'.k + 1 := by
    simp only [k_eq, active]; exact card_remove (P := (s.active ·)) ha.1
  have later : Later s s' := ⟨fun j => by
    have := valid.left j; rw [left]; clear least valued left active; split <;> grind only,
    fun i h => ((active i).1 h).1⟩
  refine ⟨later, by omega, fun i stays => ?_⟩
  have hi := later.active i stays
  refine (size ▸ binned i hi).step (e := e) (by clear least valued left active; grind only)
    (fun j ne => worth_congr (by rw [left, if_neg ne])) ((valid.later later).worth_nonneg stays e)
    fun divides => ?_
  have loss : f * g.value i e ≤ g.ρ := by
    by_cases accepts : g.ρ ≤ g.worth s i e
    · exact (le_div_iff (valued ⟨hi, accepts⟩)).1
        (by simpa only [if_pos divides] using least i ⟨hi, accepts⟩)
    · exact Std.le_trans (mul_le_mul_right bounds.2 (valid.value_nonneg hi e))
        (worth_divisible divides ▸ Std.le_of_not_ge accepts)
  rw [worth_divisible divides, worth_divisible divides, left, if_pos rfl]
  clear least valued left active; grind only

end MMS.Angelic
