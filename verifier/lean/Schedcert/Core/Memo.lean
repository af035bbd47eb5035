/-! Functions of an index: a test of their first values, and a table of them. A proof sees only the function. -/

namespace Schedcert

@[specialize] def every : (count : Nat) → (Nat → Bool) → Bool
  | 0, _ => true
  | count + 1, p => p count && every count p

@[simp] theorem every_iff {count p} : every count p = true ↔ ∀ k < count, p k = true := by
  induction count <;> simp [every, Nat.forall_lt_succ_right, and_comm, *]

/-- A function whose first values are remembered. -/
structure Memo (α : Type) where
  known : Array α
  compute : Nat → α

namespace Memo
variable {α : Type}

@[noinline] def of (count : Nat) (f : Nat → α) : Memo α := ⟨(Array.range count).map f, f⟩

@[inline] def get (memo : Memo α) (k : Nat) : α := if h : k < memo.known.size then memo.known[k] else memo.compute k

@[simp] theorem get_of (count : Nat) (f : Nat → α) : (of count f).get = f := by
  funext k; simp [get, of]

/-- The same, but each value is computed only when it is first wanted. -/
@[noinline] def lazily (count : Nat) (f : Nat → α) : Memo (Thunk α) := of count fun k => Thunk.mk fun _ => f k

@[simp] theorem get_lazily (count : Nat) (f : Nat → α) (k : Nat) : ((lazily count f).get k).get = f k := by
  simp [lazily, Thunk.get]

end Memo
end Schedcert
