import Schedcert.Core.Rounding

/-! The greedy adversary of a budget.

It raises the jobs whose deviation `d` exceeds a threshold θ times their weight `w`, and some of those at the
threshold. That reaches the dual bound at θ, so strong duality is not needed. -/

namespace Schedcert

variable {jobs : List Job} {d w z : Job → Rat} {budget θ : Rat}

instance : Std.LawfulOrderMax Rat := .of_max_le_iff (by grind) (by grind)

/-- The dual bound on the overrun of these jobs, at the price θ. -/
def dualBound (jobs : List Job) (d w : Job → Rat) (budget θ : Rat) : Rat :=
  θ * budget + sum jobs fun j => max (d j - θ * w j) 0

/-- Weak duality. -/
theorem le_dualBound (price : 0 ≤ θ) (shares : ∀ j ∈ jobs, 0 ≤ z j ∧ z j ≤ 1)
    (paid : sum jobs (fun j => w j * z j) ≤ budget) : sum jobs (fun j => z j * d j) ≤ dualBound jobs d w budget θ := by
  have : sum jobs (fun j => z j * d j) ≤ sum jobs fun j => θ * (w j * z j) + max (d j - θ * w j) 0 :=
    sum_le_sum fun j m => by
      have := Rat.mul_le_mul_of_nonneg_left (show d j - θ * w j ≤ max (d j - θ * w j) 0 by grind) (shares j m).1
      have := Rat.mul_le_mul_of_nonneg_right (shares j m).2 (show 0 ≤ max (d j - θ * w j) 0 by grind)
      generalize max (d j - θ * w j) 0 = μ at *
      grind only
  rw [sum_add, mul_sum] at this
  have := Rat.mul_le_mul_of_nonneg_left paid price
  unfold dualBound; grind only

/-- Complementary slackness: shares that follow the threshold and use the whole budget reach the bound. -/
theorem dualBound_le (price : 0 ≤ θ) (follows : ∀ j, (θ * w j < d j → z j = 1) ∧ (d j < θ * w j → z j = 0))
    (used : θ = 0 ∨ budget ≤ sum jobs fun j => w j * z j) :
    dualBound jobs d w budget θ ≤ sum jobs fun j => z j * d j := by
  have : sum jobs (fun j => θ * (w j * z j) + max (d j - θ * w j) 0) = sum jobs fun j => z j * d j :=
    sum_congr fun j _ => by have := follows j; grind
  rw [sum_add, mul_sum] at this
  have : θ * budget ≤ θ * sum jobs fun j => w j * z j := by
    rcases used with rfl | used
    · simp
    · exact Rat.mul_le_mul_of_nonneg_left used price
  unfold dualBound; grind only

/-- θ is 0, or some job's deviation over its weight. -/
def IsThreshold (jobs : List Job) (d w : Job → Rat) (θ : Rat) : Prop := 0 ≤ θ ∧ θ ∈ 0 :: jobs.map fun j => d j / w j

/-- At some threshold the jobs above it are within the budget, and with those at it they use the budget up. -/
theorem exists_threshold (d : Job → Rat) (pos : ∀ j ∈ jobs, 0 < w j) (nonneg : 0 ≤ budget) :
    ∃ θ, IsThreshold jobs d w θ ∧ sum jobs (fun j => if θ * w j < d j then w j else 0) ≤ budget ∧
      (θ = 0 ∨ budget ≤ sum jobs fun j => if θ * w j ≤ d j then w j else 0) := by
  let enough (θ : Rat) : Bool := 0 ≤ θ ∧ (θ = 0 ∨ budget ≤ sum jobs fun j => if θ * w j ≤ d j then w j else 0)
  obtain ⟨θ, m, greatest⟩ :=
    exists_greatest id (l := (0 :: jobs.map fun j => d j / w j).filter enough) (by simp [enough])
  simp only [List.mem_filter, enough, decide_eq_true_eq, id] at m greatest
  refine ⟨θ, ⟨m.2.1, m.1⟩, ?_, m.2.2⟩
  by_cases none : jobs.filter (fun j => θ * w j < d j) = []
  · rwa [sum_congr (g := fun _ => 0) fun j m => if_neg (by simpa using List.filter_eq_nil_iff.1 none j m), sum_zero]
  -- Otherwise the least ratio above θ would be a greater threshold.
  obtain ⟨k, mk, least⟩ := exists_greatest (fun j => -(d j / w j)) none
  simp only [List.mem_filter, decide_eq_true_eq, Rat.neg_le_neg_iff] at mk least
  have above := (Rat.lt_div_iff (pos k mk.1)).2 mk.2
  refine Rat.not_lt.1 fun over =>
    Rat.not_le.2 above (greatest _ ⟨List.mem_cons_of_mem _ (List.mem_map.2 ⟨k, mk.1, rfl⟩), ?_, .inr ?_⟩)
  · exact Rat.le_trans m.2.1 (Rat.le_of_lt above)
  refine Rat.le_trans (Rat.le_of_lt over) (sum_le_sum fun j mj => ?_)
  split
  next h =>
    rw [if_pos (Rat.not_lt.1 fun lt => Rat.not_lt.2 (least j ⟨mj, h⟩) ((Rat.div_lt_iff (pos j mj)).2 lt))]
    exact Rat.le_refl
  next => split; exact Rat.le_of_lt (pos j mj); exact Rat.le_refl

/-- Under a fractional budget, some overruns reach the dual bound at a threshold. -/
theorem fractional_reaches (d : Job → Rat) (pos : ∀ j ∈ jobs, 0 < w j) (nonneg : 0 ≤ budget) :
    ∃ θ, IsThreshold jobs d w θ ∧ ∃ z : Job → Rat, (∀ j, 0 ≤ z j ∧ z j ≤ 1) ∧ sum jobs (fun j => w j * z j) ≤ budget ∧
      dualBound jobs d w budget θ ≤ sum jobs fun j => z j * d j := by
  obtain ⟨θ, threshold, above, level⟩ := exists_threshold d pos nonneg
  generalize ha : sum jobs (fun j => if θ * w j < d j then w j else 0) = a at above
  generalize hb : sum jobs (fun j => if θ * w j ≤ d j then w j else 0) = b at level
  obtain ⟨t, t0, t1, paid, used⟩ : ∃ t : Rat, 0 ≤ t ∧ t ≤ 1 ∧ (1 - t) * a + t * b ≤ budget ∧
      (θ = 0 ∨ budget ≤ (1 - t) * a + t * b) := by
    by_cases all : b ≤ budget
    · exact ⟨1, by grind only⟩
    have gap : 0 < b - a := by grind only
    have := Rat.div_mul_cancel (a := budget - a) (Rat.ne_of_gt gap)
    refine ⟨(budget - a) / (b - a), ?_⟩
    generalize (budget - a) / (b - a) = t at this
    exact ⟨Rat.le_of_mul_le_mul_right (by grind only) gap, Rat.le_of_mul_le_mul_right (by grind only) gap,
      by grind only⟩
  let z (j : Job) : Rat := if θ * w j < d j then 1 else if θ * w j ≤ d j then t else 0
  have spent : sum jobs (fun j => w j * z j) = (1 - t) * a + t * b := by
    rw [← ha, ← hb, ← mul_sum, ← mul_sum, ← sum_add]
    exact sum_congr fun j _ => by simp only [z]; grind only
  exact ⟨θ, threshold, z, fun j => by simp only [z]; grind only, spent ▸ paid,
    dualBound_le threshold.1 (fun j => by simp only [z]; grind only) (spent ▸ used)⟩

theorem mul_indicator (x : Rat) (p : Prop) [Decidable p] : x * (if p then 1 else 0) = if p then x else 0 := by
  split <;> simp

/-- With whole weights of at most `heaviest`, whole jobs reach it too, and exceed the budget by less than one weight. -/
theorem whole_reaches {w : Job → Nat} (d : Job → Rat) (budget : Nat) {heaviest : Nat} (once : jobs.Nodup)
    (pos : ∀ j ∈ jobs, 0 < w j) (one : 0 < heaviest) (light : ∀ j ∈ jobs, 0 < d j → w j ≤ heaviest) :
    ∃ θ, IsThreshold jobs d (w ·) θ ∧ ∃ raised : Job → Bool,
      total jobs (fun j => if raised j then w j else 0) < budget + heaviest ∧
      dualBound jobs d (w ·) budget θ ≤ sum jobs fun j => (if raised j then 1 else 0) * d j := by
  obtain ⟨θ, threshold, above, level⟩ :=
    exists_threshold (w := (w ·)) (budget := budget) d (fun j m => Rat.natCast_pos.2 (pos j m)) Rat.natCast_nonneg
  -- The jobs at the threshold join one at a time.
  let raised (joined : List Job) (j : Job) : Bool := θ * w j < d j ∨ θ * w j ≤ d j ∧ j ∈ joined
  let spent (joined : List Job) : Nat := total jobs fun j => if raised joined j then w j else 0
  have cast (joined) : (spent joined : Rat) = sum jobs fun j => w j * if raised joined j then 1 else 0 := by
    rw [cast_total]; exact sum_congr fun j _ => by split <;> simp
  have start : spent [] ≤ budget := by
    rw [← Rat.natCast_le_natCast, cast]
    exact Rat.le_trans (sum_le_sum fun j _ => by by_cases h : θ * w j < d j <;> simp [raised, h]) above
  suffices ∃ joined, spent joined < budget + heaviest ∧ (θ = 0 ∨ budget ≤ spent joined) by
    obtain ⟨joined, paid, used⟩ := this
    refine ⟨θ, threshold, raised joined, paid, dualBound_le threshold.1 (fun j => by simp only [raised]; grind) ?_⟩
    rwa [← cast, Rat.natCast_le_natCast]
  by_cases zero : θ = 0
  · exact ⟨[], by omega, .inl zero⟩
  have step (k joined) (m : k ∈ jobs) : spent (k :: joined) ≤ spent joined + heaviest := by
    have := sum_part (part := [k]) (fun _ => heaviest) (by simp) once (by simpa)
    rw [sum_cons, sum_nil, Rat.add_zero] at this
    rw [← Rat.natCast_le_natCast, Rat.natCast_add, cast, cast, ← this, ← sum_add]
    refine sum_le_sum fun j m => ?_
    have := Rat.mul_pos (Rat.lt_of_le_of_ne threshold.1 (Ne.symm zero)) (Rat.natCast_pos.2 (pos j m))
    have := fun h => Rat.natCast_le_natCast.2 (light j m h)
    have := Rat.natCast_nonneg (a := heaviest)
    simp only [raised, mul_indicator]; grind
  have finish : budget ≤ spent jobs := by
    rw [← Rat.natCast_le_natCast, cast]
    exact Rat.le_trans (level.resolve_left zero) (sum_le_sum fun j m => by simp only [raised, mul_indicator]; grind)
  suffices ∀ joined ⊆ jobs, budget ≤ spent joined →
      ∃ joined, spent joined < budget + heaviest ∧ (θ = 0 ∨ budget ≤ spent joined) from
    this jobs (List.Subset.refl _) finish
  intro joined sub enough
  induction joined with
  | nil => exact ⟨[], by omega, .inr enough⟩
  | cons k joined ih =>
    rw [List.cons_subset] at sub
    by_cases earlier : budget ≤ spent joined
    · exact ih sub.2 earlier
    · exact ⟨k :: joined, by have := step k joined sub.1; omega, .inr enough⟩

/-- Linear sizes. If a machine keeps `reserve` of `c` aside, each job may count for its share of the rest. -/
theorem Limit.Allows.stretched {L : Limit} {size linear : Job → Rat} {reserve c : Rat}
    (h : L.Allows (reserve + sum jobs size)) (roomy : L.ceiling ≤ c) (kept : 0 ≤ reserve)
    (each : ∀ j ∈ jobs, 0 ≤ size j ∧ linear j * (c - reserve) ≤ c * size j) :
    L.Allows (sum jobs linear) := by
  have below := h.below
  have nonneg := sum_nonneg fun j m => (each j m).1
  have shares := sum_le_sum fun j m => (each j m).2
  rw [sum_mul, mul_sum] at shares
  have := Rat.mul_le_mul_of_nonneg_left (show reserve + sum jobs size ≤ c by grind only) kept
  exact h.mono (Rat.le_of_mul_le_mul_right (c := c - reserve) (by grind only) (by grind only))

end Schedcert
