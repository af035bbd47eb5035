import Schedcert.Core.Tree

/-! A schedule's worst-case loads: from above by weak duality or a knapsack, and from below by a scenario. -/

namespace Schedcert

/-- A hint that bounds one machine's worst-case load. An interval and listed scenarios need none. -/
inductive Dual where
  | none
  | price (θ : Rat)
  /-- For a binary budget. -/
  | knapsack (grid : Grid)
  /-- A multiplier for each constraint of a polytope. -/
  | rows (y : Nat → Rat)

/-- A constraint, with its slack at the lower sizes. -/
structure Row where
  constraint : Constraint
  slack : Rat

def Uncertainty.constraints : Uncertainty → List Constraint
  | .polytope constraints => constraints
  | _ => []

namespace Instance
variable (I : Instance)

def feasible (A : Schedule) : Bool := every I.jobs fun j => A j < I.machines && I.eligibleFor j (A j)

/-- Every machine's jobs, in one pass. -/
def buckets (A : Schedule) : Array (List Job) :=
  (List.range I.jobs).foldr (fun j found => found.modify (A j) (j :: ·)) (.replicate I.machines [])

/-- Whether the overruns of these jobs sum to at most `room`. -/
def overrunWithin (b : Budget) (r : Nat) (jobs : List Job) (room : Rat) : Dual → Bool
  | .price θ => 0 ≤ θ && dualBound jobs (fun j => I.upper r j - I.lower r j) b.weight b.total θ ≤ room
  | .knapsack grid => b.binary && 0 ≤ room && 0 < grid.unit && 0 < grid.scale &&
    Query.plain
      ⟨[], jobs, fun j => up ((I.upper r j - I.lower r j) * grid.unit), downBy grid.unit room + 1, fun _ => false⟩
      (fun j => downBy grid.scale (b.weight j)) (Limit.times ⟨b.total, false⟩ grid.scale).ceiling
  | _ => false

/-- Weak duality for a polytope: a bound on the sum of the sizes of `jobs`, which are those that are `here`.
Any other job adds to it only if it is among the `negative`, so a machine costs no pass over all jobs. -/
def polytopeBound (used : List (Row × Rat)) (here : Job → Bool) (jobs negative : List Job) : Rat :=
  let gain (j : Job) :=
    max ((if here j then 1 else 0) - sum used fun u => u.2 * u.1.constraint.coefficient j) 0 *
      (I.upper 0 j - I.lower 0 j)
  sum used (fun u => u.2 * u.1.slack) +
    (sum jobs (fun j => I.lower 0 j + gain j) + sum (negative.filter (!here ·)) gain)

/-- Whether the sizes of the jobs of machine `i` sum to at most `most` in every scenario. -/
def sumWithin (A : Schedule) (rows : List Row) (negative : List Job) (i : Machine) (jobs : List Job) (most : Rat) :
    Uncertainty → Dual → Bool
  | .interval, _ => sum jobs (I.upper (I.row i)) ≤ most
  | .scenarios listed, _ => listed.all fun q => sum jobs (q (I.row i)) ≤ most
  | .polytope _, .rows y =>
    I.polytopeBound ((rows.zipIdx.map fun (row, k) => (row, y k)).filter (0 < ·.2)) (A · == i) jobs negative ≤ most
  | U, dual => U.budget.any fun b => I.overrunWithin b (I.row i) jobs (most - sum jobs (I.lower (I.row i))) dual

def slacks (U : Uncertainty) : List Row := U.constraints.map fun c => ⟨c, I.slack c⟩

/-- The jobs that have a negative coefficient in some constraint. -/
def negative (U : Uncertainty) : List Job := (List.range I.jobs).filter fun j => U.constraints.any (·.coefficient j < 0)

def atMost (U : Uncertainty) (A : Schedule) (c : Rat) (duals : Machine → Dual) : Bool :=
  let (jobs, rows, negative) := (I.buckets A, I.slacks U, I.negative U)
  every I.machines fun i => I.sumWithin A rows negative i (jobs[i]?.getD []) (c * I.speed i) U (duals i)

/-- Whether some load is `c` or more in one of these scenarios. -/
def reaches (U : Uncertainty) (A : Schedule) (c : Rat) (scenarios : List Scenario) : Bool :=
  let jobs := I.buckets A
  scenarios.any fun scenario => (I.sizes U scenario).any fun s =>
    (List.range I.machines).any fun i => c * I.speed i ≤ sum (jobs[i]?.getD []) (s (I.row i))

variable {I} {U : Uncertainty} {A : Schedule} {b : Budget} {q : Sizes} {c : Rat} {i : Machine}

theorem feasible_sound (h : I.feasible A = true) : I.Feasible A := by
  simpa [feasible, Feasible, eligibleFor_iff] using h

theorem buckets_eq (hi : i < I.machines) : (I.buckets A)[i]? = some (I.jobsOn A i) := by
  unfold buckets jobsOn
  induction List.range I.jobs with
  | nil => simp [hi]
  | cons j jobs ih => by_cases h : A j = i <;> simp only [List.foldr_cons, Array.getElem?_modify, ih] <;> simp [h]

/-- No scenario of a budget is above some overruns that it pays for. -/
theorem exists_overruns (h : I.Contains b.set q) : ∃ z : Job → Rat, (∀ j < I.jobs, 0 ≤ z j ∧ z j ≤ 1) ∧
    (b.binary → ∀ j, z j = 0 ∨ z j = 1) ∧ sum (.range I.jobs) (fun j => b.weight j * z j) ≤ b.total ∧
    ∀ r < I.rows, ∀ j < I.jobs, q r j ≤ I.raise z r j := by
  unfold Budget.set at h
  split at h
  · refine ⟨fun j => if ∃ r < I.rows, I.lower r j < q r j then 1 else 0, fun j _ => by simp only; split <;> decide,
      fun _ j => by simp only; split <;> simp, by simpa only [mul_indicator] using h.2, fun r hr j hj => ?_⟩
    have := (h.1 r hr j hj).2
    simp only [raise]
    split
    next => grind only
    next low => have := Rat.not_lt.1 fun lt => low ⟨r, hr, lt⟩; grind only
  next fractional =>
    obtain ⟨z, shares, paid, e⟩ := h
    exact ⟨z, shares, fun h => (fractional h).elim, paid, fun r hr j hj => e r hr j hj ▸ Rat.le_refl⟩

theorem overrunWithin_sound {r jobs room dual} {z : Job → Rat} (h : I.overrunWithin b r jobs room dual = true)
    (known : ∀ j ∈ jobs, 0 < b.weight j ∧ 0 ≤ z j ∧ z j ≤ 1) (whole : b.binary → ∀ j, z j = 0 ∨ z j = 1)
    (paid : sum jobs (fun j => b.weight j * z j) ≤ b.total) :
    sum jobs (fun j => z j * (I.upper r j - I.lower r j)) ≤ room := by
  cases dual <;> simp only [overrunWithin, Bool.and_eq_true, decide_eq_true_eq, Bool.false_eq_true] at h
  · exact Rat.le_trans (le_dualBound h.1 (fun j m => (known j m).2) paid) h.2
  rename_i grid
  obtain ⟨⟨⟨⟨binary, roomy⟩, unit⟩, scale⟩, h⟩ := h
  have raised (f : Job → Rat) : sum jobs (fun j => z j * f j) = sum (jobs.filter (z · = 1)) f := by
    rw [sum_filter]; exact sum_congr fun j _ => by rcases whole binary j with e | e <;> simp [e]
  simp only [Rat.mul_comm (b.weight _), raised] at paid ⊢
  have met := Query.plain_sound h (List.filter_sublist (p := (z · = 1))) <| by
    refine ((Limit.Allows.times (L := ⟨b.total, false⟩) paid scale).mono ?_).lt_ceiling
    rw [List.nil_append, cast_total, ← sum_mul]
    exact sum_le_sum fun j m => downBy_le scale (Rat.le_of_lt (known j (List.mem_filter.1 m).1).1)
  simp only [Query.Met, Bool.false_eq_true, and_false, exists_false] at met
  have light := Rat.natCast_le_natCast.2 (Nat.le_of_not_lt met)
  refine Rat.le_of_mul_le_mul_right (Rat.le_trans ?_ (Rat.le_trans light (downBy_le unit roomy))) unit
  rw [cast_total, ← sum_mul]
  exact sum_le_sum fun j _ => le_up _

theorem le_polytopeBound {constraints} {used : List (Row × Rat)} (here : Job → Bool) (first : 0 < I.rows)
    (m : I.Contains (.polytope constraints) q) (rows : ∀ u ∈ used, 0 ≤ u.2 ∧ u.1 ∈ I.slacks (.polytope constraints)) :
    sum ((List.range I.jobs).filter here) (q 0) ≤
      I.polytopeBound used here ((List.range I.jobs).filter here) (I.negative (.polytope constraints)) := by
  have within (u) (mu : u ∈ used) : u.1.constraint ∈ constraints ∧
      sum (.range I.jobs) (fun j => u.1.constraint.coefficient j * (q 0 j - I.lower 0 j)) ≤ u.1.slack := by
    obtain ⟨c, mc, e⟩ := List.mem_map.1 (rows u mu).2
    rw [← e, slack, ← Rat.add_le_iff_le_sub, ← sum_add]
    exact ⟨mc, Rat.le_trans (sum_le_sum fun j _ => by simp only [skip_zero]; grind only) (m.2 c mc)⟩
  have priced := sum_le_sum fun u mu => Rat.mul_le_mul_of_nonneg_left (within u mu).2 (rows u mu).1
  simp only [← mul_sum, ← Rat.mul_assoc] at priced
  rw [sum_comm] at priced
  refine Rat.le_trans ?_ (Rat.add_le_add_right.2 priced)
  rw [negative, List.filter_filter, sum_filter, sum_filter, sum_filter, ← sum_add, ← sum_add]
  refine sum_le_sum fun j mj => ?_
  have ⟨low, high⟩ := m.1 0 first j (List.mem_range.1 mj)
  have sign (h : (Uncertainty.polytope constraints).constraints.any (·.coefficient j < 0) = false) :
      0 ≤ sum used fun u => u.2 * u.1.constraint.coefficient j :=
    sum_nonneg fun u mu => Rat.mul_nonneg (rows u mu).1 <|
      Rat.not_lt.1 fun lt => List.any_eq_false.1 h _ (within u mu).1 (decide_eq_true lt)
  simp only [sum_mul]
  generalize sum used (fun u => u.2 * u.1.constraint.coefficient j) = a at *
  have over := (Rat.le_iff_sub_nonneg _ _).1 low
  have box (x : Rat) : x * (q 0 j - I.lower 0 j) ≤ max x 0 * (I.upper 0 j - I.lower 0 j) :=
    Rat.le_trans (Rat.mul_le_mul_of_nonneg_right (b := max x 0) (by grind) over)
      (Rat.mul_le_mul_of_nonneg_left (by grind only) (by grind))
  have mine := box (1 - a)
  have other := box (0 - a)
  have free := fun h => Rat.mul_nonneg (sign h) over
  clear box sign priced within
  generalize (Uncertainty.polytope constraints).constraints.any (·.coefficient j < 0) = falls at *
  cases here j <;> cases falls <;> simp only [Bool.not_true, Bool.not_false, Bool.and_true, Bool.and_false,
    Bool.false_eq_true, if_true, if_false] <;> grind only

theorem sumWithin_sound {most dual} (h : I.sumWithin A (I.slacks U) (I.negative U) i (I.jobsOn A i) most U dual = true)
    (v : I.Valid U) (hi : i < I.machines) (m : I.Contains U q) : sum (I.jobsOn A i) (q (I.row i)) ≤ most := by
  have known (j) (m : j ∈ I.jobsOn A i) := (mem_jobsOn.1 m).1
  unfold sumWithin at h
  split at h
  · exact Rat.le_trans (sum_le_sum fun j mj => (m _ (row_lt hi) j (known j mj)).2) (of_decide_eq_true h)
  · exact of_decide_eq_true (List.all_eq_true.1 h q m)
  · have zero : I.row i = 0 := if_neg (by simpa [wellFormedSet] using v.set)
    rw [zero]
    refine Rat.le_trans (le_polytopeBound _ (zero ▸ row_lt hi) m fun row mr => ?_) (of_decide_eq_true h)
    simp only [List.mem_filter, List.mem_map, decide_eq_true_eq] at mr
    obtain ⟨⟨_, listed, rfl⟩, pos⟩ := mr
    exact ⟨Rat.le_of_lt pos, List.fst_mem_of_mem_zipIdx listed⟩
  · obtain ⟨b, e, within⟩ := (Option.any_eq_true _ _).1 h
    cases Uncertainty.eq_set e
    obtain ⟨z, shares, whole, paid, above⟩ := exists_overruns m
    refine Rat.le_trans (sum_le_sum fun j mj => above _ (row_lt hi) j (known j mj)) ?_
    rw [sum_raise, Rat.add_comm, Rat.add_le_iff_le_sub]
    refine overrunWithin_sound within (fun j m => ⟨v.budget.2 j (known j m), shares j (known j m)⟩) whole
      (Rat.le_trans ?_ paid)
    exact sum_part_le nodup_jobsOn List.nodup_range List.filter_sublist.subset fun j m =>
      Rat.mul_nonneg (Rat.le_of_lt (v.budget.2 j (List.mem_range.1 m))) (shares j (List.mem_range.1 m)).1

theorem atMost_sound {duals} (h : I.atMost U A c duals = true) (v : I.Valid U) : I.AtMost U A c := fun q m i hi => by
  have h := every_iff.1 h i hi
  rw [buckets_eq hi] at h
  exact Rat.le_of_mul_le_mul_right (v.load_mul hi ▸ sumWithin_sound h v hi m) (v.speed i hi)

theorem reaches_sound {scenarios} (h : I.reaches U A c scenarios = true) (v : I.Valid U) :
    ∃ q, I.Contains U q ∧ ∃ i < I.machines, c ≤ I.load A q i := by
  simp only [reaches, List.any_eq_true, Option.any_eq_true, List.mem_range, decide_eq_true_eq] at h
  obtain ⟨_, _, s, e, i, hi, high⟩ := h
  rw [buckets_eq hi] at high
  refine Classical.byContradiction fun none => Rat.not_lt.2 high ?_
  refine (sizes_covers v e _ (row_lt hi)).2 ⟨c * I.speed i, true⟩ _
    ⟨nodup_jobsOn, fun j m => (mem_jobsOn.1 m).1, fun q m => ?_⟩
  exact v.load_mul hi ▸ Rat.mul_lt_mul_of_pos_right (Rat.not_le.1 fun le => none ⟨q, m, i, hi, le⟩) (v.speed i hi)

end Instance
end Schedcert
