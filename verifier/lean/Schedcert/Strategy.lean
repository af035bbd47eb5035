import Schedcert.Adversary
import Schedcert.Json

/-! An adversary's evidence, which serves as its hints just as it is. Nothing here is trusted. -/

namespace Schedcert.Online
open Json

def readNext : Json → Except String (List (Nat × Nat))
  | .object entries => entries.toList.filterMapM fun (key, later) => do
    let later ← later.asIndex
    return (key.toNat?.filter (toString · == key)).map (·, later)
  | _ => .error "expected an object"

/-- The promise, and the nodes. -/
def readStrategy (evidence : Json) : Except String (Nat × Array Node) := do
  let witnesses ← evidence.required "witnesses" <| asList fun parts =>
    return (← parts.asList (asList asIndex)).toList.map Array.toList
  let nodes ← evidence.required "nodes" <| asList fun node => return {
    job := ← node.required "job" asIndex
    next := (← node.optional "next" readNext).getD []
    witness := ((← node.optional "witness" asIndex).bind (witnesses[·]?)).getD [] : Node }
  return ((← evidence.optional "promise" asIndex).getD 0, nodes)

end Schedcert.Online
