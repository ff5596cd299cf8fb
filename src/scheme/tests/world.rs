//! A group whose manager, tracer and members do as a test tells them.

use fdgs_kernels::{Field, Lane};

use crate::accumulator::Accumulator;
use crate::ground::lanes::Lanes;
use crate::ground::testing::{Seeded, odd, solve, toy};
use crate::lattice::Ciphertext;
use crate::relation::opening::{Claim, Tracer};
use crate::relation::signing::Signer;
use crate::scheme::engine::Engine;
use crate::scheme::group::ManagerKey;
use crate::scheme::membership::Membership;
use crate::scheme::preamble::Preamble;
use crate::scheme::tracer::Engines;
use crate::scheme::{Epoch, GroupKey, MemberKey, Roster, TracerKey, Verifier, Witness, roster};
use crate::{Error, Kind, Params, ProofSystem};

pub(crate) const MESSAGE: &str = "the minutes are approved";

/// A lane type, with a small set that uses it.
pub(crate) trait Width: Lane {
    fn params() -> Params;
    fn engine(engines: &Engines) -> &Engine<Self>;
    fn wrap(engine: Engine<Self>) -> Engines;
}

impl Width for u16 {
    fn params() -> Params {
        toy()
    }

    fn wrap(engine: Engine<Self>) -> Engines {
        Lanes::Narrow(engine)
    }

    fn engine(engines: &Engines) -> &Engine<Self> {
        let Lanes::Narrow(engine) = engines else { panic!("the set has 32-bit lanes") };
        engine
    }
}

impl Width for u32 {
    fn params() -> Params {
        odd()
    }

    fn wrap(engine: Engine<Self>) -> Engines {
        Lanes::Wide(engine)
    }

    fn engine(engines: &Engines) -> &Engine<Self> {
        let Lanes::Wide(engine) = engines else { panic!("the set has 16-bit lanes") };
        engine
    }
}

pub(crate) struct World<L> {
    pub(crate) tracer: TracerKey,
    pub(crate) manager: ManagerKey,
    pub(crate) tree: Accumulator,
    /// The latest epoch, which has the tree's root.
    pub(crate) epoch: Epoch,
    pub(crate) rng: Seeded,
    lanes: std::marker::PhantomData<L>,
}

impl<L: Width> World<L> {
    /// An empty group.
    pub(crate) fn new(depth: u32) -> Self {
        Self::under(TracerKey::generate(&L::params(), depth, &mut Seeded::new(1)).unwrap())
    }

    pub(crate) fn under(tracer: TracerKey) -> Self {
        let mut rng = Seeded::new(2);
        let manager = ManagerKey::generate(tracer.public(), &mut rng).unwrap();
        let group = manager.group();
        let tree = Accumulator::new(group.hasher().clone(), group.depth()).unwrap();
        let epoch = manager.sign_epoch(1, tree.root()).unwrap();
        Self { tracer, manager, tree, epoch, rng, lanes: std::marker::PhantomData }
    }

    pub(crate) fn group(&self) -> &GroupKey {
        self.manager.group()
    }

    pub(crate) fn engine(&self) -> &Engine<L> {
        L::engine(self.tracer.public().engine())
    }

    pub(crate) fn field(&self) -> Field<L> {
        self.engine().field
    }

    /// A key that has no leaf.
    pub(crate) fn outsider(&mut self) -> MemberKey {
        MemberKey::generate(self.manager.group(), &mut self.rng).unwrap()
    }

    /// A new member at `index`, in a new epoch.
    pub(crate) fn admit(&mut self, index: u32) -> MemberKey {
        let key = self.outsider();
        self.seat(index, key.public().leaf());
        key
    }

    /// Sets a leaf to anything, in a new epoch.
    pub(crate) fn seat(&mut self, index: u32, leaf: &[u8]) {
        self.tree.update(index, leaf).unwrap();
        self.epoch = self.manager.sign_epoch(self.epoch.number() + 1, self.tree.root()).unwrap();
    }

    pub(crate) fn revoke(&mut self, index: u32) {
        self.seat(index, &vec![0; self.group().hasher().node_len()]);
    }

    pub(crate) fn roster(&self) -> Result<Roster, Error> {
        let leaves = (0..1 << self.group().depth()).map(|index| self.tree.leaf(index).unwrap());
        let mut bytes = Vec::new();
        roster::write(&self.epoch, leaves.collect::<Vec<_>>().concat(), &mut bytes)?;
        Roster::open(self.group(), std::io::Cursor::new(bytes))
    }

    /// The leaf at `index` with its path, even if it is empty.
    pub(super) fn membership(&self, index: u32) -> Membership {
        let (leaf, path) = (self.tree.leaf(index).unwrap(), self.tree.witness(index).unwrap());
        let children = self.group().hasher().climb(self.tree.root(), leaf, &path).unwrap().unwrap();
        Membership { leaf: leaf.into(), path, children }
    }

    /// An honest signature on [`MESSAGE`].
    pub(crate) fn sign(&mut self, index: u32, key: &MemberKey, system: ProofSystem) -> Vec<u8> {
        let witness = Witness { epoch: self.epoch.clone(), membership: self.membership(index) };
        let witness = Witness::read(self.group(), &witness.to_bytes()[..]).unwrap();
        let mut signature = Vec::new();
        key.sign(&witness, MESSAGE, system, &mut signature, &mut self.rng).unwrap();
        signature
    }

    /// The true path to the leaf at `index`, with `key` whether or not it fits; with no key, x = 0.
    pub(crate) fn signer(&self, index: u32, key: Option<&MemberKey>) -> Signer<L> {
        let zeros = vec![0; 2 * self.group().hasher().node_len()];
        let preimage = key.map_or(&zeros[..], |key| &key.preimage);
        self.engine().signer(index, &self.membership(index).children, preimage, b"coins").unwrap()
    }

    /// A·`preimage`.
    pub(crate) fn hash(&self, preimage: &[L]) -> Vec<L> {
        let matrix = &self.engine().hash.matrix;
        let mut image = vec![L::ZERO; matrix.rows()];
        matrix.expand().unwrap().mul_add(&[preimage], &mut [&mut image]);
        image
    }

    /// A signer for the leaf at `index` who meets every equation, with a key from linear algebra.
    pub(crate) fn algebraist(&self, index: u32) -> Signer<L> {
        let mut signer = self.signer(index, None);
        let target = self.engine().hash.value(self.tree.leaf(index).unwrap());
        signer.key = solve(&self.field(), signer.key.len(), |x| self.hash(x), &target)[..].into();
        signer
    }

    pub(crate) fn encrypt(&self, signer: &Signer<L>) -> [Ciphertext<L>; 2] {
        self.engine()
            .encryption
            .encrypt_twice(&self.engine().keys, &signer.index, &signer.coins)
            .unwrap()
    }

    /// What the real prover writes for `signer` and these `ciphertexts`, with no check of its own.
    pub(crate) fn force_signature(
        &self,
        system: ProofSystem,
        ciphertexts: &[Ciphertext<L>; 2],
        signer: &Signer<L>,
    ) -> Vec<u8> {
        let (preamble, mut bytes) =
            (Preamble::new(&self.epoch, Kind::Signature, system), Vec::new());
        self.engine()
            .write_signature(
                &self.epoch,
                &MESSAGE.into(),
                preamble,
                (ciphertexts, signer),
                b"seed",
                &mut bytes,
            )
            .unwrap();
        bytes
    }

    pub(crate) fn decrypt(&self, ciphertext: &[L]) -> Tracer<L> {
        self.engine().decrypt(&self.tracer, ciphertext)
    }

    /// What the real prover writes for any claim about `index`, after `alter` has had its way with
    /// the decryption.
    pub(crate) fn force_opening(
        &self,
        signature: &[u8],
        (claim, index): (Claim, u32),
        system: ProofSystem,
        alter: impl FnOnce(&mut Tracer<L>),
    ) -> Vec<u8> {
        self.force_opening_with(signature, (claim, &self.membership(index)), system, alter)
    }

    pub(super) fn force_opening_with(
        &self,
        signature: &[u8],
        claim: (Claim, &Membership),
        system: ProofSystem,
        alter: impl FnOnce(&mut Tracer<L>),
    ) -> Vec<u8> {
        let (engine, verifier, mut bytes) = (self.engine(), Verifier::of(&self.epoch), Vec::new());
        let dispute = verifier.dispute(MESSAGE, signature).unwrap();
        let mut tracer = self.decrypt(&engine.ciphertexts(&dispute.signature.preamble).unwrap()[0]);
        alter(&mut tracer);
        dispute.write(engine, claim, system, (&tracer, b"hedge"), &mut bytes).unwrap();
        bytes
    }

    /// Makes `tracer` hold the bits of `index`, and whatever noise then meets the equations.
    pub(crate) fn misread(&self, tracer: &mut Tracer<L>, index: u32) {
        let (field, half) = (self.field(), self.engine().encryption.half());
        field.add_scaled(&mut tracer.noise, &tracer.message, half);
        tracer.message = self.engine().index_bits(index);
        field.add_scaled(&mut tracer.noise, &tracer.message, field.neg(half));
    }

    /// The bytes before the proof in a file of this `kind`.
    pub(crate) fn preamble_len(&self, kind: Kind) -> usize {
        Preamble::len(kind, false, &self.engine().params, &self.engine().dimensions)
    }
}
