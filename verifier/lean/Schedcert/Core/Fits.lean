import Schedcert.Core.Rounding
import Schedcert.Core.Query

/-! Well-formed instances, what it is for jobs to fit a machine, and what a test may conclude from that. -/

namespace Schedcert

/-- Either kind of budget. -/
structure Budget where
  weight : Job → Rat
  total : Rat
  binary : Bool

def Budget.set (b : Budget) : Uncertainty := if b.binary then .binary b.weight b.total else .fractional b.weight b.total

def Uncertainty.budget : Uncertainty → Option Budget
  | .fractional weight total => some ⟨weight, total, false⟩
  | .binary weight total => some ⟨weight, total, true⟩
  | _ => none

theorem Uncertainty.eq_set {U : Uncertainty} {b} (h : U.budget = some b) : U = b.set := by
  cases U <;> cases h <;> rfl

/-- What overruns by the shares `z` take from the budget. -/
def Budget.spent (b : Budget) (jobs : List Job) (z : Job → Rat) : Rat :=
  sum jobs fun j => if z j = 0 then 0 else if b.binary then b.weight j else b.weight j * z j

namespace Instance
variable (I : Instance)

def wellFormed : Bool :=
  0 < I.machines && every I.machines (0 < I.speed ·) &&
  every I.rows fun r => every I.jobs fun j =>
    0 ≤ I.lower r j && I.lower r j ≤ I.predicted r j && I.predicted r j ≤ I.upper r j

def wellFormedSet : Uncertainty → Bool
  | .interval => true
  | .fractional weight total | .binary weight total => 0 ≤ total && every I.jobs (0 < weight ·)
  | .scenarios listed => listed.all fun q => every I.rows fun r => every I.jobs (0 ≤ q r ·)
  | .polytope _ => !I.unrelated

/-- The instance and the set are both well formed. -/
structure Valid (U : Uncertainty) : Prop where
  machines : 0 < I.machines
  speed : ∀ i < I.machines, 0 < I.speed i
  sizes : ∀ r < I.rows, ∀ j < I.jobs, 0 ≤ I.lower r j ∧ I.lower r j ≤ I.upper r j
  set : I.wellFormedSet U = true

/-- The sizes when each job overruns by the share `z` of its deviation. -/
def raise (z : Job → Rat) : Sizes := fun r j => I.lower r j + z j * (I.upper r j - I.lower r j)

/-- In every scenario, the sum of these jobs' sizes in row `r` is within the limit. -/
structure Fits (U : Uncertainty) (r : Nat) (L : Limit) (jobs : List Job) : Prop where
  once : jobs.Nodup
  known : ∀ j ∈ jobs, j < I.jobs
  allows : ∀ q, I.Contains U q → L.Allows (sum jobs (q r))

/-- A test answers a query about a row and a limit. -/
abbrev _root_.Schedcert.Test := Nat → Limit → Query → Bool

/-- The test says yes only when that is so of every set that fits. -/
def Sound (U : Uncertainty) (test : Test) : Prop :=
  ∀ r < I.rows, ∀ L q set, test r L q = true → set.Sublist q.free → I.Fits U r L (q.placed ++ set) → q.Met set

variable {I} {U : Uncertainty} {b : Budget} {z : Job → Rat} {r : Nat} {L : Limit} {jobs : List Job}

theorem valid (h : I.wellFormed = true) (set : I.wellFormedSet U = true) : I.Valid U := by
  simp only [wellFormed, Bool.and_eq_true, decide_eq_true_eq, every_iff] at h
  exact ⟨h.1.1, h.1.2, fun r hr j hj => have := h.2 r hr j hj; ⟨this.1.1, Rat.le_trans this.1.2 this.2⟩, set⟩

theorem row_lt {i} (h : i < I.machines) : I.row i < I.rows := by
  unfold row rows; split <;> omega

theorem Valid.budget (v : I.Valid b.set) : 0 ≤ b.total ∧ ∀ j < I.jobs, 0 < b.weight j := by
  have := v.set
  unfold Budget.set at this
  split at this <;> simpa [wellFormedSet] using this

theorem Valid.between (v : I.Valid U) (shares : ∀ j < I.jobs, 0 ≤ z j ∧ z j ≤ 1) : I.Between (I.raise z) := by
  intro r hr j hj
  have gap := (Rat.le_iff_sub_nonneg _ _).1 (v.sizes r hr j hj).2
  have := Rat.mul_nonneg (shares j hj).1 gap
  have := Rat.mul_le_mul_of_nonneg_right (shares j hj).2 gap
  unfold raise; grind only

theorem Valid.nonneg (v : I.Valid U) {q} (h : I.Contains U q) : ∀ r < I.rows, ∀ j < I.jobs, 0 ≤ q r j := by
  have of_between {q} (h : I.Between q) : ∀ r < I.rows, ∀ j < I.jobs, 0 ≤ q r j :=
    fun r hr j hj => Rat.le_trans (v.sizes r hr j hj).1 (h r hr j hj).1
  cases U with
  | interval => exact of_between h
  | binary | polytope => exact of_between h.1
  | fractional =>
    obtain ⟨z, shares, _, e⟩ := h
    exact fun r hr j hj => e r hr j hj ▸ of_between (v.between shares) r hr j hj
  | scenarios listed =>
    have := v.set
    simp only [wellFormedSet, List.all_eq_true, every_iff, decide_eq_true_eq] at this
    exact this q h

/-- Overruns that the budget pays for are a scenario. -/
theorem Valid.contains_raise (v : I.Valid b.set) (shares : ∀ j < I.jobs, 0 ≤ z j ∧ z j ≤ 1)
    (paid : b.spent (.range I.jobs) z ≤ b.total) : I.Contains b.set (I.raise z) := by
  unfold Budget.set
  split
  next binary =>
    refine ⟨v.between shares, Rat.le_trans (sum_le_sum fun j m => ?_) paid⟩
    have := v.budget.2 j (List.mem_range.1 m)
    by_cases zero : z j = 0
    · simp [zero, raise, Rat.add_zero, Rat.lt_irrefl]
    · simp only [zero, binary, if_true, if_false]; split <;> grind only
  next binary =>
    refine ⟨z, shares, Rat.le_trans (sum_le_sum fun j _ => ?_) paid, fun _ _ _ _ => rfl⟩
    by_cases zero : z j = 0 <;> simp [zero, binary]

theorem Fits.subset (h : I.Fits U r L jobs) : jobs ⊆ List.range I.jobs := fun j m => List.mem_range.2 (h.known j m)

/-- Only the overruns of the jobs in question need be paid for. -/
theorem Fits.raise (h : I.Fits b.set r L jobs) (v : I.Valid b.set) (shares : ∀ j, 0 ≤ z j ∧ z j ≤ 1)
    (paid : b.spent jobs z ≤ b.total) : L.Allows (sum jobs (I.raise z r)) := by
  have := h.allows _ (v.contains_raise (z := fun j => if j ∈ jobs then z j else 0) (fun j _ => ?_) ?_)
  · rwa [sum_congr (g := I.raise z r) fun j m => by simp [Instance.raise, m]] at this
  · split; exact shares j; decide
  · rw [Budget.spent, ← sum_part _ h.once List.nodup_range h.subset] at paid
    exact Rat.le_trans (sum_le_sum fun j _ => by by_cases m : j ∈ jobs <;> simp [m]) paid

/-- A test that says yes to `Query.unfit` shows that the jobs do not fit. -/
theorem Sound.unfit {test} (sound : I.Sound U test) (hr : r < I.rows) (h : test r L (.unfit jobs) = true) :
    ¬ I.Fits U r L jobs := fun fits => by
  simpa [Query.Met, Query.unfit] using sound r hr L _ [] h (List.nil_sublist _) (by simpa [Query.unfit])

end Instance
end Schedcert
