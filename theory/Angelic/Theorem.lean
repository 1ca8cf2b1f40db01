import Angelic.OneAgentSteps
import Angelic.DividerSteps
import Angelic.TwoAgentSteps
import Angelic.Procedures
import Angelic.Pairing
import Angelic.MainLemma

/-! The induction on the number of active agents. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {g : Game F n m} {s : State F n m} {t : F}

/-- If each agent has two divisible special pieces, and no two agents the same, step 4 applies. -/
theorem two_matching (below : 3 * g.ρ ≤ 2) (quiet : Quiet g s)
    (two : ∀ i, s.active i → 2 ≤ card ((position g s).S i))
    (apart : ¬ ∃ e a b, a ≠ b ∧ s.active a ∧ s.active b ∧
      (position g s).S a e ∧ (position g s).S b e) : ∃ move, TwoMatching g s move := by
  have pair (i : Fin n) : ∃ P : List (Fin m),
      (if s.active i then ∃ x y, x ≠ y ∧ P = [x, y] else P = []) ∧
        ∀ j ∈ P, s.active i ∧ (position g s).S i j := by
    by_cases hi : s.active i
    · obtain ⟨x, y, hx, hy, ne⟩ := exists_two (two i hi)
      exact ⟨[x, y], by rw [if_pos hi]; exact ⟨x, y, ne, rfl⟩, by simp [hi, hx, hy]⟩
    · exact ⟨[], by simp [hi]⟩
  obtain ⟨B, hB⟩ := axiomOfChoice pair
  refine ⟨_, B, fun i => (hB i).1, fun i j hj => ?_, rfl⟩
  obtain ⟨hi, special⟩ := (hB i).2 j hj
  have large : 1 - g.ρ < g.worth s i j := special.2
  exact ⟨⟨large, quiet i j hi, by clear pair hB two apart; grind only⟩, fun a ha =>
    byContradiction fun ne =>
      apart ⟨j, a, i, ne, ((hB a).2 j ha).1, hi, ((hB a).2 j ha).2, special⟩⟩

/-- In a quiet safe state the angel can divide, or take step 4, or else the state is hard. -/
theorem progress (unit : IsUnit g.ρ t) (exact : 1 < 2 * g.ρ → t = 1 - g.ρ) (valid : Valid g s)
    (quiet : Quiet g s) (safe : Safe g t s) (pos : 0 < s.k) :
    Progress g t s ∨ ∃ move, TwoMatching g s move := by
  obtain ⟨d, hd⟩ := exists_of_card_pos (k_eq s ▸ pos)
  obtain ⟨below, double⟩ : 3 * g.ρ ≤ 2 ∧ g.ρ ≤ 2 * t := by
    have := unit.third; have := unit.room; clear exact; grind only
  refine or_iff_not_imp_left.2 fun stuck => ?_
  have fails2 (i hi h) := stuck (divider_step (d := i) unit valid quiet safe hi (.head _) h)
  have fails3 (i hi h) :=
    stuck (divider_step (d := i) unit valid quiet safe hi (.tail _ (.head _)) h)
  have poor (i hi) (rich : Rich t (g.worth s i) s.k) : False :=
    fails3 i hi (rich.lemma3 pos (valid.worth_nonneg hi) unit.pos double)
  have sound (i hi) := (safe i hi).resolve_right (poor i hi)
  have large (i hi) := byContradiction fun none => fails3 i hi
    (lemma3_succeeds pos (valid.worth_nonneg hi) (quiet i · hi) below (sound i hi).enough none)
  have above : 1 < 2 * g.ρ := by
    obtain ⟨x, y, sum, hx, hy⟩ := large d hd
    obtain ⟨a, ha⟩ := exists_of_card_pos (Nat.zero_lt_of_lt hx)
    obtain ⟨b, hb⟩ := exists_of_card_pos (Nat.zero_lt_of_lt hy)
    have := quiet d a hd; have := quiet d b hd
    clear fails2 fails3 poor sound large hx hy exact; grind only
  cases exact above
  refine two_matching below quiet (fun i hi => Nat.lt_of_not_le fun few => fails2 i hi
    ((sound i hi).lemma2 (poor i hi) (valid.worth_nonneg hi) (quiet i · hi) above below few))
    fun shared => ?_
  rw [k_eq] at sound large
  have hard : (position g s).Hard :=
    ⟨above, below, fun _ j hi => valid.worth_nonneg hi j, quiet, sound, large, shared⟩
  exact stuck (round_step valid hard hard.hasRound)

theorem served_of_safe (unit : IsUnit g.ρ t) (exact : 1 < 2 * g.ρ → t = 1 - g.ρ)
    (valid : Valid g s) (quiet : Quiet g s) (safe : Safe g t s) : Served g s := by
  induction hk : s.k using Nat.strongRecOn generalizing s with | ind k ih => ?_
  by_cases none : s.k = 0
  · exact ⟨[], none⟩
  rcases progress unit exact valid quiet safe (by omega) with ⟨s', later, fewer, safe, back⟩ | h
  · exact back (ih _ (hk ▸ fewer) (valid.later later) (quiet.later valid later) safe rfl)
  · exact .of_matching h

theorem served_of_binned (unit : IsUnit g.ρ t) (exact : 1 < 2 * g.ρ → t = 1 - g.ρ)
    (valid : Valid g s) (binned : AllBinned g t s) : Served g s := by
  induction hk : s.k using Nat.strongRecOn generalizing s with | ind k ih => ?_
  by_cases quiet : Quiet g s
  · exact served_of_safe unit exact valid quiet fun i hi =>
      .inl ((binned i hi).sound unit (quiet i · hi))
  obtain ⟨move, step, later, fewer, binned⟩ := one_agent_step unit valid binned quiet
  exact .of_one step (ih _ (hk ▸ fewer) (valid.later later) binned rfl)

theorem angelic_serves : AngelicServes := by
  intro F _ n m g mms pos below
  obtain ⟨t, nonneg, unit, exact⟩ : ∃ t, 0 ≤ t ∧ IsUnit g.ρ t ∧ (1 < 2 * g.ρ → t = 1 - g.ρ) := by
    clear mms
    by_cases 1 < 2 * g.ρ
    · exact ⟨1 - g.ρ, by grind only, by constructor <;> grind only, fun _ => rfl⟩
    · exact ⟨1 / 2, by grind only, by constructor <;> grind only, by grind only⟩
  exact served_of_binned unit exact (start_valid mms) (start_binned mms nonneg)

end MMS.Angelic
