import Schedcert.Core.Knapsack

/-! The one question that a proof asks about a machine, and its answer for a plain knapsack. -/

namespace Schedcert

/-- Has every set of `free` jobs that fits beside `placed`, and weighs `least` or more, an excuse? -/
structure Query where
  placed : List Job
  free : List Job
  weight : Job → Nat
  least : Nat
  excuse : List Job → Bool

namespace Query

/-- The answer is yes for this set. -/
def Met (q : Query) (set : List Job) : Prop :=
  q.least ≤ total set q.weight → ∃ jobs, jobs.Perm set ∧ q.excuse jobs = true

/-- A query whose answer is yes only if these jobs do not fit. -/
def unfit (jobs : List Job) : Query := ⟨jobs, [], fun _ => 0, 0, fun _ => false⟩

theorem total_map {α β : Type} (h : β → α) (l : List β) (f : α → Nat) :
    total (l.map h) f = total l fun b => f (h b) := by
  induction l <;> simp [*]

/-- Whether the Lagrangian bound at this slope shows that no set within the room weighs `least`. -/
def bounded (items : List Item) (room least : Nat) (slope : Nat × Nat) : Bool :=
  total items (fun it => slope.2 * it.weight - slope.1 * it.size) + slope.1 * room < slope.2 * least

theorem bounded_sound {chosen items : List Item} {room least slope} (h : bounded items room least slope = true)
    (sub : chosen.Sublist items) (fits : total chosen (·.size) ≤ room) : total chosen (·.weight) < least := by
  have : slope.2 * total chosen (·.weight) ≤
      total items (fun it => slope.2 * it.weight - slope.1 * it.size) + slope.1 * total chosen (·.size) := by
    clear h fits
    induction sub <;> simp [Nat.mul_add] <;> omega
  have := Nat.mul_le_mul_left slope.1 fits
  have h := of_decide_eq_true h
  exact Nat.lt_of_mul_lt_mul_left (a := slope.2) (by omega)

def denser (a b : Item) : Bool := a.size == 0 || b.size != 0 && b.weight * a.size ≤ a.weight * b.size

/-- The slope of the densest item that takes any room. It settles a sum of sizes without a sort. -/
def steepest (items : List Item) : Nat × Nat :=
  items.foldl (fun s it => if it.size != 0 && s.1 * it.size < it.weight * s.2 then (it.weight, it.size) else s) (0, 1)

/-- How many of the first items are within the room together. -/
def critical : List Item → (room count : Nat) → Nat
  | it :: items, room, count => if it.size ≤ room then critical items (room - it.size) (count + 1) else count
  | [], _, count => count

/-- From items by falling density: Dantzig's slope, which gives the best bound, and then some further from it. -/
def slopes (sorted : List Item) (room : Nat) : List (Nat × Nat) :=
  let k := critical sorted room 0
  [k, k + 2, k + 6, k + 16, k + 40, k + 100, k - 2, k - 6, k / 4].eraseDups.map fun place =>
    sorted[place]?.elim (0, 1) fun it => (it.weight, it.size)

/-- Whether the answer is yes for the sets whose sizes sum to less than `ceiling`.
Without `search`, only bounds are tried. -/
def plain (q : Query) (size : Job → Nat) (ceiling : Nat) (search := true) : Bool :=
  let used := total q.placed size
  ceiling ≤ used ||
    let room := ceiling - used - 1
    let item (j : Job) : Item := { job := j, weight := q.weight j, size := size j }
    let items := (q.free.map item).filter (·.size ≤ room)
    bounded items room q.least (steepest items) ||
      let sorted := items.mergeSort denser
      let slopes := slopes sorted room
      slopes.head?.any (bounded items room q.least) ||
        search && Knapsack.run ⟨0, room, q.least, q.excuse⟩ [] sorted.reverse slopes

theorem plain_sound {q : Query} {size ceiling search set} (h : q.plain size ceiling search = true)
    (sub : set.Sublist q.free) (fits : total (q.placed ++ set) size < ceiling) : q.Met set := by
  intro heavy
  rw [total_append] at fits
  simp only [plain, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq, Option.any_eq_true] at h
  generalize hroom : ceiling - total q.placed size - 1 = room at h
  let item (j : Job) : Item := { job := j, weight := q.weight j, size := size j }
  have within : total (set.map item) (·.size) ≤ room := by rw [total_map]; show total set size ≤ _; omega
  have weighs : q.least ≤ total (set.map item) (·.weight) := by rwa [total_map]
  have part : (set.map item).Sublist ((q.free.map item).filter (·.size ≤ room)) := by
    have := (sub.map item).filter (·.size ≤ room)
    rwa [List.filter_eq_self.2 fun it m => decide_eq_true (Nat.le_trans (le_total (f := (·.size)) m) within)] at this
  obtain _ | h | ⟨_, _, h⟩ | ⟨_, h⟩ := h
  · omega
  · exact absurd (bounded_sound h part within) (by omega)
  · exact absurd (bounded_sound h part within) (by omega)
  · have := Knapsack.run_sound h ((List.reverse_perm _).trans (List.mergeSort_perm _ _)).symm part ?_ weighs
    · simpa [Function.comp_def, item] using this
    · intro raised sub paid
      obtain ⟨jobs, _, rfl⟩ := List.sublist_map_iff.1 sub
      cases jobs <;> simp_all [item]

end Query
end Schedcert
