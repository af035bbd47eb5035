import Schedcert.Core.Threshold
import Schedcert.Core.Query

/-! One machine under a fractional budget, in whole numbers: a knapsack for each threshold, or one of linear sizes. -/

namespace Schedcert

structure Relaxed where
  low : Job → Nat
  deviation : Job → Nat
  cost : Job → Nat
  budget : Nat
  limit : Limit

namespace Relaxed
variable (R : Relaxed)

/-- The dual bound on the jobs' load is within the limit at the price θ. -/
def PassesAt (jobs : List Job) (θ : Rat) : Prop :=
  R.limit.Allows (sum jobs (R.low ·) + dualBound jobs (R.deviation ·) (R.cost ·) R.budget θ)

def Passes (jobs : List Job) : Prop := ∃ θ, IsThreshold jobs (R.deviation ·) (R.cost ·) θ ∧ R.PassesAt jobs θ

/-- Sizes and room both fall as θ rises. So one knapsack holds the sets of every θ from `first` to `last`. -/
def between (q : Query) (first last : Rat) (search : Bool) : Bool :=
  let (top, bottom) := (last.num.toNat, last.den)
  q.plain (fun j => R.low j * bottom + (R.deviation j * bottom - top * R.cost j))
    ((R.limit.less (first * R.budget)).times bottom).ceiling search

/-- A range of thresholds is halved until a bound settles it, or only one is left. -/
def halving (q : Query) : (fuel : Nat) → List Rat → Bool
  | 0, _ => false
  | fuel + 1, prices =>
    match prices.min?, prices.max? with
    | some first, some last =>
      R.between q first last (first == last) || first != last &&
        let middle := (first + last) / 2
        halving q fuel (prices.filter (· ≤ middle)) && halving q fuel (prices.filter (middle < ·))
    | _, _ => false

def thresholds (q : Query) : Bool :=
  let prices := 0 :: (q.placed ++ q.free).map fun j => mkRat (R.deviation j) (R.cost j)
  R.halving q prices.length prices

/-- The knapsack of the hinted sizes, counted in `1 / step`, if each is at most the job's least share of `c`. -/
def linear (size : Job → Nat) (step c : Nat) (q : Query) : Bool :=
  let ceiling := (R.limit.times step).ceiling
  0 < step && ceiling ≤ c && (q.placed ++ q.free).all (fun j =>
    size j ≤ (R.low j + R.deviation j) * step && 0 < R.cost j &&
    size j * (c * R.cost j - step * R.budget * R.deviation j) ≤ R.low j * step * c * R.cost j) &&
  q.plain size ceiling

variable {R} {q : Query} {set : List Job} {θ : Rat}

theorem between_sound {first last search} (h : R.between q first last search = true) (sub : set.Sublist q.free)
    (passes : R.PassesAt (q.placed ++ set) θ) (price : 0 ≤ θ) (low : first ≤ θ) (high : θ ≤ last) : q.Met set := by
  have bottom : (0 : Rat) < last.den := Rat.natCast_pos.2 last.den_pos
  let size (j : Job) : Rat := R.low j + max (R.deviation j - θ * R.cost j) 0
  have room : (R.limit.less (first * R.budget)).Allows (sum (q.placed ++ set) size) := Limit.Allows.less passes <| by
    have := Rat.mul_le_mul_of_nonneg_right low (Rat.natCast_nonneg (a := R.budget))
    simp only [size, sum_add, dualBound]; grind only
  refine Query.plain_sound h sub ((room.times bottom).mono ?_).lt_ceiling
  rw [cast_total, ← sum_mul]
  refine sum_le_sum fun j _ => ?_
  simp only [size, Rat.natCast_add, Rat.natCast_mul, cast_monus, ← mul_den_of_nonneg (Rat.le_trans price high)]
  have := Rat.mul_le_mul_of_nonneg_right high
      (Rat.mul_nonneg (Rat.le_of_lt bottom) (Rat.natCast_nonneg (a := R.cost j)))
  have a := Rat.mul_le_mul_of_nonneg_right
    (show R.deviation j - θ * R.cost j ≤ max (R.deviation j - θ * R.cost j) 0 by grind) (Rat.le_of_lt bottom)
  have b := Rat.mul_nonneg (show 0 ≤ max (R.deviation j - θ * R.cost j) 0 by grind) (Rat.le_of_lt bottom)
  generalize max (R.deviation j - θ * R.cost j) 0 = μ at *
  rw [Rat.max_def]; split <;> grind only

theorem halving_sound {fuel prices} (h : R.halving q fuel prices = true) (sub : set.Sublist q.free)
    (passes : R.PassesAt (q.placed ++ set) θ) (price : 0 ≤ θ) (m : θ ∈ prices) : q.Met set := by
  induction fuel generalizing prices with
  | zero => contradiction
  | succ fuel ih =>
    unfold halving at h
    split at h
    next first last least greatest =>
      simp only [Bool.or_eq_true, Bool.and_eq_true] at h
      obtain h | ⟨_, lower, upper⟩ := h
      · exact between_sound h sub passes price ((List.min?_eq_some_iff.1 least).2 θ m)
          ((List.max?_eq_some_iff.1 greatest).2 θ m)
      · by_cases side : θ ≤ (first + last) / 2
        · exact ih lower (by simp [m, side])
        · exact ih upper (by simp [m, Rat.not_le.1 side])
    next => contradiction

theorem thresholds_sound (h : R.thresholds q = true) (sub : set.Sublist q.free) (passes : R.Passes (q.placed ++ set)) :
    q.Met set := by
  obtain ⟨θ, ⟨price, m⟩, passes⟩ := passes
  refine halving_sound h sub passes price ?_
  simp only [Rat.mkRat_eq_div, Rat.intCast_natCast]
  exact (((sub.append_left _).map _).cons_cons _).subset m

/-- A job's share of the room is least at θ = 0 or at its own threshold. -/
theorem share_le {e l d w g c θ : Rat} (he : 0 ≤ e) (hw : 0 < w) (hg : 0 ≤ g) (hc : 0 ≤ c) (price : 0 ≤ θ)
    (whole : e ≤ l + d) (own : e * (c * w - g * d) ≤ l * c * w) : e * (c - θ * g) ≤ c * (l + max (d - θ * w) 0) := by
  rw [Rat.max_def]
  split
  next low =>
    have := Rat.mul_le_mul_of_nonneg_left low (Rat.mul_nonneg he hg)
    exact Rat.le_of_mul_le_mul_right (by grind only) hw
  next high =>
    have := Rat.mul_nonneg price (Rat.le_of_lt hw)
    have := Rat.mul_le_mul_of_nonneg_left own price
    have := Rat.mul_le_mul_of_nonneg_left whole (Rat.mul_nonneg hc (Rat.le_of_lt (Rat.not_le.1 high)))
    exact Rat.le_of_mul_le_mul_right (c := d) (by grind only) (by grind only)

theorem linear_sound {size step c} (h : R.linear size step c q = true) (sub : set.Sublist q.free)
    (passes : R.Passes (q.placed ++ set)) : q.Met set := by
  obtain ⟨θ, ⟨price, _⟩, passes⟩ := passes
  simp only [linear, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true] at h
  obtain ⟨⟨⟨pos, roomy⟩, each⟩, h⟩ := h
  have pos := Rat.natCast_pos.2 pos
  have scaled : (R.limit.times step).Allows
      (θ * step * R.budget + sum (q.placed ++ set) fun j => (R.low j + max (R.deviation j - θ * R.cost j) 0) * step) :=
    (Limit.Allows.times passes pos).mono (by simp only [sum_mul, sum_add, dualBound]; grind only)
  have price' := Rat.mul_nonneg price (Rat.le_of_lt pos)
  refine Query.plain_sound h sub (Limit.Allows.lt_ceiling ?_)
  rw [cast_total]
  refine scaled.stretched (Rat.natCast_le_natCast.2 roomy) (Rat.mul_nonneg price' Rat.natCast_nonneg) fun j m => ?_
  obtain ⟨⟨whole, cost⟩, own⟩ := each j ((sub.append_left _).subset m)
  rw [← Rat.natCast_le_natCast] at whole own
  simp only [Rat.natCast_mul, Rat.natCast_add, cast_monus] at whole own
  have own := Rat.le_trans (Rat.mul_le_mul_of_nonneg_left (a := c * R.cost j - step * R.budget * R.deviation j)
      (by grind) Rat.natCast_nonneg) own
  have := share_le (e := size j) (l := R.low j * step) (d := R.deviation j * step) (w := R.cost j)
    (g := R.budget) (c := c) Rat.natCast_nonneg (Rat.natCast_pos.2 cost) Rat.natCast_nonneg Rat.natCast_nonneg price'
    (by rwa [← Rat.add_mul]) (by grind only)
  have scale : max (R.deviation j * step - θ * step * R.cost j) 0 = max (R.deviation j - θ * R.cost j) 0 * step := by
    have := Rat.mul_pos_iff_of_pos_right (a := R.deviation j - θ * R.cost j) pos
    simp only [Rat.max_def]; split <;> split <;> grind only
  rw [scale, ← Rat.add_mul] at this
  exact ⟨Rat.mul_nonneg (Rat.add_nonneg Rat.natCast_nonneg (by grind)) (Rat.le_of_lt pos), this⟩

end Relaxed
end Schedcert
