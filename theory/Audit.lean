import Lean
import Lean.Replay

/-!
Looks for holes in the compiled modules that are named on the command line. Run by `check`.

A proof that is left out, an added axiom and native evaluation all show as an axiom on which some
declaration depends. So it is enough to allow only the three axioms of Lean's own logic.
A file can also switch off the kernel, so every declaration is put through the kernel once more.
-/
open Lean

def standard : List Name := [``propext, ``Classical.choice, ``Quot.sound]

def declared (env : Environment) (module : Name) : Array ConstantInfo :=
  env.header.moduleData[env.getModuleIdx? module |>.get!]!.constants

def load (modules : List Name) : IO Environment :=
  importModules (modules.toArray.map ({ module := · })) {}

/-- The axioms that a declaration depends on, skipping all that earlier calls have visited. -/
partial def newAxioms (env : Environment) (name : Name) : StateM NameSet (List Name) := do
  if (← get).contains name then return []
  modify (·.insert name)
  let some declaration := env.find? name | return [name]
  let used ← declaration.getUsedConstantsAsSet.toList.flatMapM (newAxioms env)
  return if declaration.isAxiom then name :: used else used

/-- Prints each statement with its proof and its axioms, and returns the holes. -/
def audit (modules : List Name) : CoreM (Array String) := do
  let env ← getEnv
  let declared := declared env
  let mut holes := #[]
  let mut visited : NameSet := {}
  for module in modules do
    for declaration in declared module do
      let (used, seen) := newAxioms env declaration.name visited
      visited := seen
      for name in used.filter (!standard.contains ·) do
        holes := holes.push s!"{declaration.name} in {module} depends on the axiom {name}"
  for statement in (declared `Statements).filter (·.type.isProp) do
    match (declared `Theorems).find? fun c => c.isTheorem && c.type.isConstOf statement.name with
    | some proof =>
      IO.println s!"{statement.name} uses the axioms {(← collectAxioms proof.name).toList}"
    | none => holes := holes.push s!"{statement.name} has no proof in Theorems"
  return holes

def main (arguments : List String) : IO UInt32 := do
  initSearchPath (← findSysroot)
  let modules := arguments.map String.toName
  let env ← load modules
  let library ← load (env.header.moduleNames.toList.filter (!modules.contains ·))
  discard <| library.replay <| .ofList <| modules.flatMap fun module =>
    (declared env module).toList.map fun declaration => (declaration.name, declaration)
  let (holes, _) ←
    (audit modules).toIO { fileName := "", fileMap := default, maxHeartbeats := 0 } { env }
  for hole in holes do IO.eprintln s!"hole: {hole}"
  return if holes.isEmpty then 0 else 1
