import Schedcert.Core.Fits
import Schedcert.Core.Relaxed

/-! The tests under a budget.

Sizes are rounded down and weights up, so the adversary of whole numbers is never too strong. -/

namespace Schedcert

/-- A hint: sizes are multiplied by `unit`, and weights and the budget by `scale`. -/
structure Grid where
  unit : Rat
  scale : Rat

/-- `x * unit`, rounded down, for a unit that need not be whole. -/
@[inline] def downBy (unit x : Rat) : Nat := down unit.num.toNat x / unit.den

theorem downBy_le {unit x : Rat} (pos : 0 < unit) (h : 0 ≤ x) : downBy unit x ≤ x * unit := by
  refine Rat.le_of_mul_le_mul_right ?_ (Rat.natCast_pos.2 unit.den_pos)
  rw [Rat.mul_assoc, mul_den_of_nonneg (Rat.le_of_lt pos), ← Rat.natCast_mul]
  exact (le_down_iff h).1 (Nat.div_mul_le_self _ _)

theorem downBy_mono (unit : Rat) {x y : Rat} (h : 0 ≤ x) (le : x ≤ y) : downBy unit x ≤ downBy unit y :=
  Nat.div_le_div_right (down_mono _ h le)

/-- A hint that names a test under a budget.
In the relaxation of a binary one, no job that costs over `heaviest` overruns. -/
inductive BudgetTest where
  | thresholds (heaviest : Nat)
  | linear (heaviest : Nat) (size : Nat → Job → Nat) (step c : Nat)
  /-- The budget as it is, with the jobs of each row by rising rank. -/
  | greedy (rank : Nat → Job → Nat)

/-- A row of the instance on a grid. -/
structure Whole where
  low : Job → Nat
  deviation : Job → Nat
  cost : Job → Nat
  budget : Nat

namespace Whole
variable (W : Whole)

/-- A greedy choice within `budget + 1 - heaviest` stays within the budget when its last job is taken whole. -/
def relaxed (binary : Bool) (heaviest : Nat) (L : Limit) : Relaxed :=
  if binary then
    ⟨W.low, fun j => if W.cost j ≤ heaviest then W.deviation j else 0, W.cost,
      W.budget + 1 - heaviest, ⟨L.ceiling - 1, false⟩⟩
  else ⟨W.low, W.deviation, W.cost, W.budget, L⟩

def greedy (rank : Job → Nat) (L : Limit) (q : Query) : Bool :=
  let item (j : Job) : Item := ⟨j, q.weight j, W.low j, W.deviation j, W.cost j⟩
  L.ceiling == 0 || Knapsack.run ⟨W.budget, L.ceiling - 1, q.least, q.excuse⟩ (q.placed.map item)
    ((q.free.mergeSort (rank · ≤ rank ·)).map item) []

def test (binary : Bool) (r : Nat) (L : Limit) (q : Query) : BudgetTest → Bool
  | .thresholds heaviest => 0 < heaviest && heaviest ≤ W.budget + 1 && (W.relaxed binary heaviest L).thresholds q
  | .linear heaviest size step c =>
    0 < heaviest && heaviest ≤ W.budget + 1 && (W.relaxed binary heaviest L).linear (size r) step c q
  | .greedy rank => W.greedy (rank r) L q

/-- The jobs are within the limit under all overruns that the budget pays for. -/
structure Fits (binary : Bool) (L : Limit) (jobs : List Job) : Prop where
  once : jobs.Nodup
  costly : ∀ j ∈ jobs, 0 < W.cost j
  allows : ∀ z : Job → Rat, (∀ j, 0 ≤ z j ∧ z j ≤ 1) → (binary → ∀ j, z j = 0 ∨ z j = 1) →
    sum jobs (fun j => W.cost j * z j) ≤ W.budget →
      L.Allows (sum jobs (W.low ·) + sum jobs fun j => z j * W.deviation j)

variable {W} {binary : Bool} {L : Limit} {jobs set : List Job} {q : Query}

theorem Fits.raised (fits : W.Fits binary L jobs) (raised : Job → Bool)
    (paid : total jobs (fun j => if raised j then W.cost j else 0) ≤ W.budget) :
    total jobs W.low + total jobs (fun j => if raised j then W.deviation j else 0) < L.ceiling := by
  rw [← Rat.natCast_le_natCast, cast_total] at paid
  refine ((fits.allows (fun j => if raised j then 1 else 0) (fun j => by split <;> decide)
    (fun _ j => by split <;> simp) (Rat.le_trans (sum_le_sum fun j _ => by split <;> simp) paid)).mono ?_).lt_ceiling
  rw [Rat.natCast_add, cast_total, cast_total, Rat.add_le_add_left]
  exact sum_le_sum fun j _ => by split <;> simp

theorem Fits.passes {heaviest} (fits : W.Fits binary L jobs) (one : 0 < heaviest) (small : heaviest ≤ W.budget + 1) :
    (W.relaxed binary heaviest L).Passes jobs := by
  cases binary with
  | false =>
    obtain ⟨θ, threshold, z, shares, paid, reaches⟩ :=
      fractional_reaches (w := (W.cost ·)) (budget := W.budget) (W.deviation ·)
        (fun j m => Rat.natCast_pos.2 (fits.costly j m)) Rat.natCast_nonneg
    exact ⟨θ, threshold, (fits.allows z shares (by simp) paid).mono (Rat.add_le_add_left.2 reaches)⟩
  | true =>
    obtain ⟨θ, threshold, raised, paid, reaches⟩ :=
      whole_reaches (fun j => (if W.cost j ≤ heaviest then W.deviation j else 0 : Nat))
        (W.budget + 1 - heaviest) fits.once fits.costly one fun j _ => by split <;> simp [*, Rat.lt_irrefl]
    refine ⟨θ, threshold, ?_⟩
    have below := Rat.natCast_le_natCast.2 (Nat.succ_le_of_lt (fits.raised raised (by omega)))
    have reaches := Rat.le_trans reaches <|
        sum_le_sum (g := fun j => (if raised j then W.deviation j else 0 : Nat)) fun j _ => by
      split <;> split <;> simp [Rat.natCast_nonneg]
    simp only [Nat.succ_eq_add_one, Rat.natCast_add, cast_total, Rat.natCast_ofNat] at below
    simp only [Relaxed.PassesAt, relaxed, if_true, Limit.Allows, Bool.false_eq_true, if_false]
    grind only

theorem greedy_sound {rank} (h : W.greedy rank L q = true) (sub : set.Sublist q.free)
    (fits : W.Fits binary L (q.placed ++ set)) : q.Met set := by
  have within (raised : List Job) (sub : raised.Sublist (q.placed ++ set)) (paid : total raised W.cost ≤ W.budget) :
      total (q.placed ++ set) W.low + total raised W.deviation < L.ceiling := by
    have part (f : Job → Nat) :
        total (q.placed ++ set) (fun j => if decide (j ∈ raised) then f j else 0) = total raised f := by
      rw [← Rat.natCast_inj, cast_total, cast_total, ← sum_part _ (fits.once.sublist sub) fits.once sub.subset]
      exact sum_congr fun j _ => by by_cases m : j ∈ raised <;> simp [m]
    simpa only [part] using fits.raised (· ∈ raised) (by rwa [part])
  intro heavy
  simp only [greedy, Bool.or_eq_true, beq_iff_eq] at h
  have h := h.resolve_left (by have := within [] (by simp) (by simp); omega)
  have := Knapsack.run_sound h ((List.mergeSort_perm _ _).symm.map _) (sub.map _) (fun raised sub paid => ?_)
      (by rwa [Query.total_map])
  · simpa [Function.comp_def] using this
  rw [← List.map_append] at sub ⊢
  obtain ⟨jobs, part, rfl⟩ := List.sublist_map_iff.1 sub
  simp only [Query.total_map] at paid ⊢
  exact Nat.le_sub_one_of_lt (within jobs part paid)

theorem test_sound {r hint} (h : W.test binary r L q hint = true) (sub : set.Sublist q.free)
    (fits : W.Fits binary L (q.placed ++ set)) : q.Met set := by
  cases hint <;> simp only [test, Bool.and_eq_true, decide_eq_true_eq] at h
  · exact Relaxed.thresholds_sound h.2 sub (fits.passes h.1.1 h.1.2)
  · exact Relaxed.linear_sound h.2 sub (fits.passes h.1.1 h.1.2)
  · exact greedy_sound h sub fits

end Whole

namespace Instance
variable (I : Instance)

def budgetTest (b : Budget) (grid : Grid) (hint : BudgetTest) : Option Test :=
  let costs := Thunk.mk fun _ => Memo.of I.jobs fun j => up (b.weight j * grid.scale)
  let budget := down 1 (b.total * grid.scale)
  if 0 < grid.unit ∧ 0 < grid.scale then some fun r L q =>
    let low (j : Job) := downBy grid.unit (I.lower r j)
    Whole.test ⟨low, fun j => downBy grid.unit (I.upper r j) - low j, costs.get.get, budget⟩
      b.binary r (L.times grid.unit) q hint
  else none

variable {I}

theorem budgetTest_sound {b : Budget} {grid hint test} (v : I.Valid b.set) (h : I.budgetTest b grid hint = some test) :
    I.Sound b.set test := by
  simp only [budgetTest, Thunk.get, Memo.get_of, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨⟨unit, scale⟩, rfl⟩ := h
  refine fun r hr L q set h sub fits => Whole.test_sound h sub ⟨fits.once, fun j m => ?_, fun z shares whole paid => ?_⟩
  · have := Rat.mul_pos (v.budget.2 j (fits.known j m)) scale
    have := le_up (b.weight j * grid.scale)
    exact Rat.natCast_pos.1 (by simp only; grind only)
  refine ((fits.raise v shares ?_).times unit).mono ?_
  · have budget := down_le 1 (Rat.mul_nonneg v.budget.1 (Rat.le_of_lt scale))
    rw [Rat.natCast_ofNat, Rat.mul_one] at budget
    refine Rat.le_of_mul_le_mul_right (Rat.le_trans ?_ (Rat.le_trans paid budget)) scale
    rw [Budget.spent, ← sum_mul]
    refine sum_le_sum fun j _ => Rat.le_trans ?_ (Rat.mul_le_mul_of_nonneg_right (le_up _) (shares j).1)
    split
    · simp [*]
    split
    next raised binary => simp [(whole binary j).resolve_left raised]
    next => grind only
  · rw [← sum_add, ← sum_mul]
    refine sum_le_sum fun j m => ?_
    have ⟨low, high⟩ := v.sizes r hr j (fits.known j m)
    have := Rat.mul_le_mul_of_nonneg_left (downBy_le unit (Rat.le_trans low high)) (shares j).1
    have := Rat.mul_le_mul_of_nonneg_left (downBy_le unit low) ((Rat.le_iff_sub_nonneg _ _).1 (shares j).2)
    simp only [cast_sub (downBy_mono _ low high), raise]; grind only

end Instance
end Schedcert
