import Schedcert.Core.Sums
import Schedcert.Core.Frontier

/-! The one search for heavy sets, in a knapsack whose items an adversary may lengthen.

A table for each place in the items' order bounds what the later items can add, against an adversary that lengthens
each one it can still pay for. A search then builds sets in that order, and drops those that the tables rule out.
In a plain knapsack the adversary has nothing to spend. -/

namespace Schedcert

/-- A job takes `size`, and `extra` more if the adversary pays `cost`. -/
structure Item where
  job : Job
  weight : Nat
  size : Nat
  extra : Nat := 0
  cost : Nat := 1

/-- What is left of the adversary's budget and of the room, after some choice of overruns. -/
structure Purse where
  budget : Nat
  room : Nat

/-- The items are within the room, whichever of them the adversary pays for. -/
def Purse.Bears (p : Purse) (items : List Item) : Prop :=
  ∀ raised, raised.Sublist items → total raised (·.cost) ≤ p.budget →
    total items (·.size) + total raised (·.extra) ≤ p.room

/-- A Lagrangian bound: the items chosen so far have `worth × weight + price × room left ≤ bound`. -/
structure Rate where
  price : Nat
  worth : Nat
  bound : Nat

def Rate.Holds (r : Rate) (weight room : Nat) : Prop := r.worth * weight + r.price * room ≤ r.bound

/-- The bound once one more item may have been chosen. -/
def Rate.after (it : Item) (r : Rate) : Rate := { r with bound := r.bound + (r.worth * it.weight - r.price * it.size) }

/-- Every set within `room`, against a budget of `budget`, that weighs `least` or more is to have an excuse. -/
structure Goal where
  budget : Nat
  room : Nat
  least : Nat
  excuse : List Job → Bool

namespace Knapsack
variable {it : Item} {items : List Item} {p : Purse} {r : Rate} {goal : Goal}

theorem holds_skip {weight room} (h : r.Holds weight room) : (r.after it).Holds weight room :=
  Nat.le_add_right_of_le h

theorem holds_take {weight room left} (h : r.Holds weight room) (le : left + it.size ≤ room) :
    (r.after it).Holds (weight + it.weight) left := by
  have := Nat.mul_le_mul_left r.price le
  simp only [Rate.Holds, Rate.after, Nat.mul_add] at *; omega

theorem bears_perm {other} (h : p.Bears items) (same : other.Perm items) : p.Bears other := fun _ sub paid => by
  obtain ⟨raised, perm, sub⟩ := List.exists_perm_sublist sub same
  rw [← total_perm perm] at paid
  rw [total_perm same, ← total_perm perm]
  exact h raised sub paid

theorem bears_low (h : p.Bears (it :: items)) : it.size ≤ p.room ∧ Purse.Bears ⟨p.budget, p.room - it.size⟩ items := by
  refine ⟨by have := h [] (by simp) (by simp); simp at this; omega, fun raised sub paid => ?_⟩
  have := h raised (sub.cons _) paid
  simp at *; omega

theorem bears_high (h : p.Bears (it :: items)) (paid : it.cost ≤ p.budget) :
    it.size + it.extra ≤ p.room ∧ Purse.Bears ⟨p.budget - it.cost, p.room - (it.size + it.extra)⟩ items := by
  refine ⟨by have := h [it] (by simp) (by simpa); simp at this; omega, fun raised sub rest => ?_⟩
  have := h (it :: raised) (by simpa) (by simp at *; omega)
  simp at *; omega

/-- The load against the greedy adversary. -/
def greedyLoad : List Item → Nat → Nat
  | [], _ => 0
  | it :: items, budget =>
    if it.cost ≤ budget then greedyLoad items (budget - it.cost) + (it.size + it.extra)
    else greedyLoad items budget + it.size

theorem greedyLoad_le (h : p.Bears items) : greedyLoad items p.budget ≤ p.room := by
  induction items generalizing p with
  | nil => exact Nat.zero_le _
  | cons it items ih =>
    unfold greedyLoad
    split
    next paid => have ⟨_, rest⟩ := bears_high h paid; have := ih rest; simp only at this; omega
    next => have ⟨_, rest⟩ := bears_low h; have := ih rest; simp only at this; omega

/-! ### The adversary's choices within a partial set -/

/-- From purses by falling budget, those that leave less room than any before. -/
def thin : List Purse → List Purse
  | p :: q :: rest => if p.room ≤ q.room then thin (p :: rest) else p :: thin (q :: rest)
  | purses => purses
termination_by purses => purses.length

theorem thin_subset (purses : List Purse) : thin purses ⊆ purses := by
  fun_induction thin purses <;> grind

/-- The purses after one more item, or `none` if it overflows one. -/
def advance (purses : List Purse) (it : Item) : Option (List Purse) :=
  if purses.any fun p => p.room < it.size || it.cost ≤ p.budget && p.room < it.size + it.extra then none
  else some <| thin <| List.merge
    (purses.map fun p => ⟨p.budget, p.room - it.size⟩)
    ((purses.filter (it.cost ≤ ·.budget)).map fun p => ⟨p.budget - it.cost, p.room - (it.size + it.extra)⟩)
    fun p q => q.budget < p.budget || p.budget == q.budget && p.room ≤ q.room

theorem advance_sound {purses} (h : ∀ p ∈ purses, p.Bears (it :: items)) :
    ∃ next, advance purses it = some next ∧ ∀ q ∈ next, q.Bears items ∧ ∃ p ∈ purses, q.room + it.size ≤ p.room := by
  refine ⟨_, if_neg ?_, fun q kept => ?_⟩
  · simp only [List.any_eq_true, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq]
    rintro ⟨p, m, over | ⟨paid, over⟩⟩
    · have := (bears_low (h p m)).1; omega
    · have := (bears_high (h p m) paid).1; omega
  · have m := thin_subset _ kept
    simp only [List.mem_merge, List.mem_map, List.mem_filter, decide_eq_true_eq] at m
    obtain ⟨p, m, rfl⟩ | ⟨p, ⟨m, paid⟩, rfl⟩ := m
    · have ⟨_, rest⟩ := bears_low (h p m); exact ⟨rest, p, m, by simp only; omega⟩
    · have ⟨_, rest⟩ := bears_high (h p m) paid; exact ⟨rest, p, m, by simp only; omega⟩

theorem advance_all {purses room} {first : List Item} (h : ∀ p ∈ purses, p.Bears (first ++ items) ∧ p.room ≤ room) :
    ∃ next, first.foldlM advance purses = some next ∧ ∀ q ∈ next, q.Bears items ∧ q.room ≤ room := by
  induction first generalizing purses with
  | nil => exact ⟨purses, rfl, h⟩
  | cons it first ih =>
    obtain ⟨next, e, good⟩ := advance_sound fun p m => (h p m).1
    simp only [List.foldlM_cons, e]
    exact ih fun q m => have ⟨bears, p, m, _⟩ := good q m; ⟨bears, by have := (h p m).2; omega⟩

/-! ### The tables and the search -/

/-- Whether earlier items could complete this choice among the later ones. -/
@[inline] def promising (goal : Goal) (rates : List Rate) (size weight : Nat) : Bool :=
  size ≤ goal.room && rates.all fun r => r.worth * goal.least + r.price * size ≤ r.bound + r.worth * weight

/-- The table for one more item and a budget, from those for the later items. -/
def table (goal : Goal) (rates : List Rate) (it : Item) (later : Memo Frontier) (budget : Nat) : Frontier :=
  let paid := it.cost ≤ budget
  let skip := later.get budget
  .coarsen <| .extend (promising goal rates) (if paid then it.size + it.extra else it.size) it.weight
    skip (later.get (if paid then budget - it.cost else budget)) 0 0 (.empty (skip.count + skip.count / 8 + 1))

structure Solver where
  tables : Memo Frontier
  /-- From a partial set's purses, weight and jobs: whether all its heavy completions have an excuse. -/
  search : List Purse → Nat → List Job → Bool

def solve (goal : Goal) : List Item → List Rate → Solver
  | [], _ => ⟨.of 0 fun _ => ⟨#[0], #[0], rfl⟩, fun _ weight chosen => weight < goal.least || goal.excuse chosen⟩
  | it :: items, rates =>
    let ⟨later, search⟩ := solve goal items (rates.map (·.after it))
    let tables := Memo.of (goal.budget + 1) (table goal rates it later)
    let rising := Memo.of (goal.budget + 1) fun budget => (tables.get budget).rising
    ⟨tables, fun purses weight chosen =>
      purses.any (fun p => let table := tables.get p.budget
        rising.get p.budget && table.misses p.room (goal.least - weight) 0 table.count) ||
      (advance purses it).all (search · (weight + it.weight) (it.job :: chosen)) && search purses weight chosen⟩

theorem tables_reach {chosen : List Item} {rates budget weight room} (sub : chosen.Sublist items)
    (hold : ∀ r ∈ rates, r.Holds weight room) (within : room ≤ goal.room) (fits : greedyLoad chosen budget ≤ room)
    (heavy : goal.least ≤ weight + total chosen (·.weight)) :
    ((solve goal items rates).tables.get budget).Reaches (greedyLoad chosen budget) (total chosen (·.weight)) := by
  induction items generalizing chosen rates budget weight room with
  | nil => exact ⟨0, by simp_all [solve, Frontier.count, Frontier.size]⟩
  | cons it items ih =>
    simp only [solve, Memo.get_of, table]
    refine Frontier.reaches_coarsen (Frontier.reaches_extend (fun _ gain small large => ?_) (.inr ?_))
    · simp only [promising, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true]
      refine ⟨by omega, fun r m => ?_⟩
      have := Nat.mul_le_mul_left r.price (Nat.le_trans small fits)
      have := Nat.mul_le_mul_left r.worth (show goal.least ≤ weight + gain by omega)
      have := hold r m
      simp only [Rate.Holds, Nat.mul_add] at *; omega
    · rcases List.sublist_cons_iff.1 sub with sub | ⟨rest, rfl, later⟩
      · exact .inl (ih sub (List.forall_mem_map.2 fun r m => holds_skip (hold r m)) within fits heavy)
      · have load : greedyLoad (it :: rest) budget =
          greedyLoad rest (if it.cost ≤ budget then budget - it.cost else budget) +
            if it.cost ≤ budget then it.size + it.extra else it.size := by rw [greedyLoad]; split <;> rfl
        have : it.size ≤ if it.cost ≤ budget then it.size + it.extra else it.size := by split <;> omega
        rw [load] at fits ⊢
        rw [total_cons] at heavy ⊢
        obtain ⟨k, first, m, _, _⟩ := ih (room := room - it.size)
          (budget := if it.cost ≤ budget then budget - it.cost else budget) later
          (List.forall_mem_map.2 fun r m => holds_take (it := it) (hold r m) (by omega))
          (by omega) (by omega) (by omega)
        exact .inr ⟨k, first, m, by omega, by omega⟩

theorem search_sound {chosen : List Item} {rates purses weight jobs} (sub : chosen.Sublist items)
    (good : ∀ p ∈ purses, p.Bears chosen ∧ p.room ≤ goal.room ∧ ∀ r ∈ rates, r.Holds weight p.room)
    (heavy : goal.least ≤ weight + total chosen (·.weight))
    (h : (solve goal items rates).search purses weight jobs = true) :
    goal.excuse ((chosen.map (·.job)).reverse ++ jobs) = true := by
  induction items generalizing chosen rates purses weight jobs with
  | nil => simp_all [solve, Nat.not_lt.2]
  | cons it items ih =>
    have reach (p) (m : p ∈ purses) :=
      tables_reach sub (good p m).2.2 (good p m).2.1 (greedyLoad_le (good p m).1) heavy
    simp only [solve, Memo.get_of, Bool.or_eq_true, Bool.and_eq_true, List.any_eq_true] at h reach
    obtain ⟨p, m, rising, missed⟩ | ⟨take, skip⟩ := h
    · exact (Frontier.not_reaches rising missed ((reach p m).mono (greedyLoad_le (good p m).1) (by omega))).elim
    rcases List.sublist_cons_iff.1 sub with sub | ⟨rest, rfl, later⟩
    · refine ih sub (fun p m => ?_) heavy skip
      exact have ⟨a, b, c⟩ := good p m; ⟨a, b, List.forall_mem_map.2 fun r m => holds_skip (c r m)⟩
    · obtain ⟨next, e, each⟩ := advance_sound fun p m => (good p m).1
      rw [e, Option.all_some] at take
      rw [total_cons] at heavy
      simp only [List.map_cons, List.reverse_cons, List.append_assoc, List.singleton_append]
      refine ih later (fun q m => ?_) (by omega) take
      obtain ⟨bears, p, m, le⟩ := each q m
      have ⟨_, b, c⟩ := good p m
      exact ⟨bears, by omega, List.forall_mem_map.2 fun r m => holds_take (c r m) le⟩

/-- Whether the goal holds of the sets of `items` beside `placed`. The `slopes`, as price and worth, only save time. -/
def run (goal : Goal) (placed items : List Item) (slopes : List (Nat × Nat)) : Bool :=
  (placed.foldlM advance [⟨goal.budget, goal.room⟩]).all fun purses =>
    (solve goal items (slopes.map fun (price, worth) => ⟨price, worth, price * goal.room⟩)).search purses 0 []

theorem run_sound {placed ordered chosen : List Item} {slopes} (h : run goal placed ordered slopes = true)
    (same : items.Perm ordered) (sub : chosen.Sublist items)
    (bears : Purse.Bears ⟨goal.budget, goal.room⟩ (placed ++ chosen))
    (heavy : goal.least ≤ total chosen (·.weight)) :
    ∃ jobs, jobs.Perm (chosen.map (·.job)) ∧ goal.excuse jobs = true := by
  obtain ⟨sorted, perm, sub⟩ := List.exists_perm_sublist sub same
  obtain ⟨purses, e, good⟩ := advance_all (purses := [⟨goal.budget, goal.room⟩]) (room := goal.room) (first := placed)
    (items := sorted) (by simpa using bears_perm bears (perm.append_left _))
  rw [run, e, Option.all_some] at h
  refine ⟨_, ?_, search_sound sub (fun p m => ⟨(good p m).1, (good p m).2, ?_⟩) (by simpa [total_perm perm]) h⟩
  · simpa using (List.reverse_perm _).trans (perm.map _)
  · exact List.forall_mem_map.2 fun s _ => by simpa [Rate.Holds] using Nat.mul_le_mul_left s.1 (good p m).2

end Knapsack
end Schedcert
