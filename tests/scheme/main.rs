//! The scheme through its public interface, with every proof system.

mod determinism;
mod expiry;
mod full_size;
mod life;
mod model;
mod policy;
mod scopes;
mod statements;
mod tampering;
#[expect(dead_code, reason = "the unit tests use the rest")]
#[path = "../../src/ground/testing.rs"]
mod testing;
mod updates;
mod versions;

use fdgs::{Backend, Error, Manager, Member, MemberKey, Params, ProofSystem, Roster, TracerKey};
use testing::Seeded;

const MESSAGE: &str = "the minutes are approved";

/// The proof systems that commit to rows.
const SHORT: [ProofSystem; 2] = [ProofSystem::Compact, ProofSystem::Slim];

/// A group in which everyone is honest.
struct Group {
    tracer: TracerKey,
    manager: Manager,
    /// By index.
    keys: Vec<MemberKey>,
    /// Of the latest epoch.
    roster: Roster,
    rng: Seeded,
}

impl Group {
    /// A group in its first epoch.
    fn new(params: &Params, depth: u32, members: usize) -> Self {
        Self::on(Backend::best(), params, depth, members)
    }

    fn on(backend: Backend, params: &Params, depth: u32, members: usize) -> Self {
        let mut rng = Seeded::new(depth.into());
        let tracer = TracerKey::generate_on(backend, params, depth, &mut rng).unwrap();
        let mut manager = Manager::new(tracer.public(), &mut rng).unwrap();
        let generate = |_| MemberKey::generate(manager.group(), &mut rng).unwrap();
        let keys: Vec<_> = (0..members).map(generate).collect();
        for (index, key) in (0..).zip(&keys) {
            assert_eq!(manager.join(key.public()).unwrap(), index);
        }
        manager.publish().unwrap();
        Self { roster: manager.roster(1).unwrap(), tracer, manager, keys, rng }
    }

    fn publish(&mut self) {
        let epoch = self.manager.publish().unwrap();
        self.roster = self.manager.roster(epoch.number()).unwrap();
    }

    fn sign(&mut self, signer: u32, system: ProofSystem) -> Result<Vec<u8>, Error> {
        let (key, mut bytes) = (&self.keys[signer as usize], Vec::new());
        key.sign(&self.roster.witness(key.public())?, MESSAGE, system, &mut bytes, &mut self.rng)?;
        Ok(bytes)
    }

    fn trace(&mut self, signature: &[u8], system: ProofSystem) -> Result<(Member, Vec<u8>), Error> {
        let (Self { tracer, roster, rng, .. }, mut bytes) = (self, Vec::new());
        Ok((tracer.trace(roster, MESSAGE, signature, Some(system), &mut bytes, rng)?, bytes))
    }

    fn deny(
        &mut self,
        signature: &[u8],
        suspect: u32,
        system: ProofSystem,
    ) -> Result<Vec<u8>, Error> {
        let (Self { tracer, roster, rng, .. }, mut bytes) = (self, Vec::new());
        tracer.deny(roster, MESSAGE, signature, suspect, Some(system), &mut bytes, rng)?;
        Ok(bytes)
    }

    /// A signature by member 1, its opening, and its denial for member 0.
    fn files(&mut self, system: ProofSystem) -> [Vec<u8>; 3] {
        let signature = self.sign(1, system).unwrap();
        let opening = self.trace(&signature, system).unwrap().1;
        let denial = self.deny(&signature, 0, system).unwrap();
        [signature, opening, denial]
    }
}
