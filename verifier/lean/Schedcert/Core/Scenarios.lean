import Schedcert.Core.Fits
import Schedcert.Core.Threshold

/-! The test of one scenario, from the uncertainty set or its convex hull. -/

namespace Schedcert

/-- A hint that names a scenario. -/
inductive Scenario where
  /-- The share by which each job overruns. -/
  | overruns (z : Job → Rat)
  /-- Listed scenarios by their numbers, with a share of each. -/
  | mixture (shares : List (Nat × Rat))

namespace Instance
variable (I : Instance)

/-- With weights of 1 and a whole budget, the hull of the binary set is the fractional one. -/
def inHull (b : Budget) (z : Job → Rat) : Bool :=
  b.total.den == 1 && every I.jobs (b.weight · == 1) && sum (.range I.jobs) z ≤ b.total

def affords (z : Job → Rat) : Uncertainty → Bool
  | .interval => true
  | .scenarios _ => false
  | .polytope constraints => constraints.all fun c =>
      sum (.range I.jobs) (fun j => if c.coefficient j = 0 then 0 else c.coefficient j * I.raise z 0 j) ≤ c.atMost
  | U => U.budget.any fun b => b.spent (.range I.jobs) z ≤ b.total || b.binary && I.inHull b z

def mix (listed : List Sizes) (shares : List (Nat × Rat)) : Sizes :=
  fun r j => sum shares fun share => share.2 * listed.getD share.1 (fun _ _ => 0) r j

/-- The scenario's sizes, if it lies in the set or its hull. -/
def sizes : Uncertainty → Scenario → Option Sizes
  | U, .overruns z => if every I.jobs (fun j => 0 ≤ z j && z j ≤ 1) && I.affords z U then some (I.raise z) else none
  | .scenarios listed, .mixture shares =>
    if shares.all (fun share => share.1 < listed.length && 0 ≤ share.2) && sum shares (·.2) = 1
    then some (mix listed shares) else none
  | _, _ => none

/-- No set that fits is over its limit under these sizes. -/
def Covers (U : Uncertainty) (s : Sizes) : Prop :=
  ∀ r < I.rows, (∀ j < I.jobs, 0 ≤ s r j) ∧ ∀ L jobs, I.Fits U r L jobs → L.Allows (sum jobs (s r))

/-- The knapsack of fixed sizes, counted in `1 / unit`. -/
def fixedTest (s : Sizes) (unit : Nat) : Option Test :=
  let rows := Memo.lazily I.rows fun r => Memo.of I.jobs fun j => down unit (s r j)
  if 0 < unit then some fun r L q => q.plain (rows.get r).get.get (L.times unit).ceiling else none

variable {I} {U : Uncertainty} {b : Budget} {z : Job → Rat} {s : Sizes}

theorem covers_of_contains (v : I.Valid U) (h : I.Contains U s) : I.Covers U s :=
  fun r hr => ⟨v.nonneg h r hr, fun _ _ fits => fits.allows s h⟩

theorem sum_raise (jobs : List Job) (r : Nat) :
    sum jobs (I.raise z r) = sum jobs (I.lower r) + sum jobs fun j => z j * (I.upper r j - I.lower r j) := sum_add

theorem covers_hull (v : I.Valid b.set) (binary : b.binary = true) (shares : ∀ j < I.jobs, 0 ≤ z j ∧ z j ≤ 1)
    (h : I.inHull b z = true) : I.Covers b.set (I.raise z) := by
  simp only [inHull, Bool.and_eq_true, every_iff, beq_iff_eq, decide_eq_true_eq] at h
  obtain ⟨⟨whole, ones⟩, paid⟩ := h
  have budget : b.total = b.total.num.toNat := by simpa [whole] using mul_den_of_nonneg v.budget.1
  refine fun r hr => ⟨fun j hj => Rat.le_trans (v.sizes r hr j hj).1 (v.between shares r hr j hj).1,
    fun L jobs fits => ?_⟩
  obtain ⟨θ, threshold, raised, count, reaches⟩ := whole_reaches (w := fun _ => 1) (fun j => I.upper r j - I.lower r j)
    b.total.num.toNat (heaviest := 1) fits.once (by simp) (by simp) (by simp)
  refine (fits.raise (z := fun j => if raised j then 1 else 0) v (fun j => by split <;> decide) ?_).mono ?_
  · have := Rat.natCast_le_natCast.2 (Nat.le_of_lt_succ count)
    rw [cast_total, ← budget] at this
    exact Rat.le_trans (sum_le_sum fun j m => by cases h : raised j <;> simp [h, binary, ones j (fits.known j m)]) this
  · rw [sum_raise, sum_raise, Rat.add_le_add_left]
    refine Rat.le_trans (le_dualBound threshold.1 (fun j m => shares j (fits.known j m)) ?_) reaches
    simpa [← budget] using Rat.le_trans
      (sum_part_le fits.once List.nodup_range fits.subset fun j m => (shares j (List.mem_range.1 m)).1) paid

theorem covers_mix {listed shares} (v : I.Valid (.scenarios listed))
    (known : ∀ share ∈ shares, share.1 < listed.length ∧ 0 ≤ share.2) (one : sum shares (·.2) = 1) :
    I.Covers (.scenarios listed) (mix listed shares) := by
  have member (share) (m : share ∈ shares) : I.Contains (.scenarios listed) (listed.getD share.1 fun _ _ => 0) := by
    simp [Contains, (known share m).1]
  refine fun r hr => ⟨fun j hj => sum_nonneg fun share m => ?_, fun L jobs fits => ?_⟩
  · exact Rat.mul_nonneg (known share m).2 (v.nonneg (member share m) r hr j hj)
  obtain ⟨worst, m, greatest⟩ :=
    exists_greatest (l := shares) (fun share => sum jobs (listed.getD share.1 (fun _ _ => 0) r))
    (by rintro rfl; simp at one)
  refine (fits.allows _ (member worst m)).mono ?_
  have := sum_le_sum fun share m => Rat.mul_le_mul_of_nonneg_left (greatest share m) (known share m).2
  rw [sum_mul, one, Rat.one_mul] at this
  unfold mix
  rw [sum_comm]
  simpa only [mul_sum] using this

theorem sizes_covers {scenario} (v : I.Valid U) (h : I.sizes U scenario = some s) : I.Covers U s := by
  unfold sizes at h
  split at h <;> simp only [Option.ite_none_right_eq_some, Option.some.injEq, Bool.and_eq_true, every_iff,
    List.all_eq_true, decide_eq_true_eq, reduceCtorEq] at h
  next z =>
    obtain ⟨⟨shares, paid⟩, rfl⟩ := h
    unfold affords at paid
    split at paid
    · exact covers_of_contains v (v.between shares)
    · contradiction
    · refine covers_of_contains v ⟨v.between shares, fun c m => ?_⟩
      exact Rat.le_trans (sum_le_sum fun j _ => by split <;> simp [*]) (of_decide_eq_true (List.all_eq_true.1 paid c m))
    · simp only [Option.any_eq_true, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq] at paid
      obtain ⟨b, e, paid⟩ := paid
      cases Uncertainty.eq_set e
      exact paid.elim (fun paid => covers_of_contains v (v.contains_raise shares paid)) fun h =>
        covers_hull v h.1 shares h.2
  next => exact h.2 ▸ covers_mix v h.1.1 h.1.2

theorem fixedTest_sound {unit test} (covers : I.Covers U s) (h : I.fixedTest s unit = some test) : I.Sound U test := by
  simp only [fixedTest, Memo.get_lazily, Memo.get_of, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨pos, rfl⟩ := h
  exact fun r hr L q set h sub fits =>
    Query.plain_sound h sub (((covers r hr).2 L _ fits).rounded pos fun j m => (covers r hr).1 j (fits.known j m))

end Instance
end Schedcert
