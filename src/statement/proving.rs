//! Proving and verifying a statement, and the file that holds the proof.

use std::io::{Read, Write};

use fdgs_kernels::secrecy::declassified;
use fdgs_kernels::{Buffer, Lane};

use super::system::Draft;
use super::{ProofSize, Secret};
use crate::ground::codec::{Header, ReadFields, STATEMENT_VERSION};
use crate::ground::hash::Hashes;
use crate::ground::secret::{Compare, declassify_equal};
use crate::proof::{Binding, Outline, Provable};
use crate::{Dearmor, Error, GroupId, Kind, ProofSystem};

/// Reads the bytes before a proof: its statement's id, and its proof system.
pub(crate) fn read_preamble(input: &mut dyn Read) -> Result<(GroupId, ProofSystem), Error> {
    let id = Header::read_versioned(input, Kind::Proof)?.header.id;
    Ok((id, ProofSystem::from_byte(input.array::<1>()?[0])?))
}

impl<L: Lane> Draft<L> {
    fn preamble(&self, system: ProofSystem) -> Result<Vec<u8>, Error> {
        Ok([&self.built()?.header().to_bytes_in(STATEMENT_VERSION)[..], &[system as u8]].concat())
    }

    fn hashes(&self) -> Hashes {
        Hashes::new(self.level.security, self.system.field.backend())
    }

    /// What Fiat–Shamir binds: the whole statement, the caller's `context`, and the preamble.
    fn bind(&self, context: &[u8], system: ProofSystem) -> Result<Buffer<u8>, Error> {
        let parts: [&[u8]; 2] = [&self.built()?.digest, &self.preamble(system)?];
        Ok(self.hashes().digest_long(context, "statement/context", &parts))
    }

    /// Refuses a `system` that cannot prove this statement, and names those that can.
    fn check_system(&self, system: ProofSystem, outline: &Outline) -> Result<(), Error> {
        let provers = &self.built()?.provers;
        let Err(refusal) = provers.check(system, outline) else { return Ok(()) };
        let Error::Params { problem, .. } = refusal else { return Err(refusal) };
        // What follows the cause is advice for a parameter set.
        let cause = problem.split(';').next().unwrap_or_default();
        let allowed = ProofSystem::ALL.iter().filter(|&&it| provers.check(it, outline).is_ok());
        let allowed: Vec<_> = allowed.map(|it| it.name()).collect();
        Err(Error::Argument(format!("{cause}; this statement allows {}", allowed.join(" and "))))
    }

    pub(super) fn size(&self, system: ProofSystem) -> Result<ProofSize, Error> {
        let (provers, relation) = (&self.built()?.provers, self.system.relation());
        self.check_system(system, relation.outline())?;
        let size = provers.size(system, relation.outline())?.with("", self.preamble(system)?.len());
        Ok(ProofSize { expected: size.expected(), worst: size.worst })
    }

    pub(super) fn prove(
        &self,
        witness: &[(Secret, &[i64])],
        context: &[u8],
        system: ProofSystem,
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.built()?;
        let relation = self.system.relation();
        self.check_system(system, relation.outline())?;
        let known = self.shifted(witness)?;
        self.check_equations(&known)?;
        self.write(&relation, relation.witness(system, &known)?, (context, system), fresh, output)
    }

    /// Writes a proof, whether or not `witness` satisfies the `relation`.
    pub(super) fn write(
        &self,
        relation: &dyn Provable<L>,
        witness: Buffer<L>,
        (context, system): (&[u8], ProofSystem),
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let (context, secrets) = (&self.bind(context, system)?, bytemuck::cast_slice(&witness));
        let seed = &self.hashes().digest_long(secrets, "statement/hedge", &[fresh, context]);
        output.write_all(&self.preamble(system)?)?;
        self.built()?.provers.prove(system, relation, witness, Binding { context, seed }, output)
    }

    /// Each secret minus its lower bound, in order, if all are given and within their bounds.
    fn shifted(&self, witness: &[(Secret, &[i64])]) -> Result<Vec<Buffer<L>>, Error> {
        let refuse =
            |number, problem: &str| Err(Error::Argument(format!("secret {number} {problem}")));
        let mut given = vec![None; self.bounds.len()];
        for &(Secret { number, .. }, values) in witness {
            if given[number].replace(values).is_some() {
                return refuse(number, "is given twice");
            }
        }
        let (field, compare, mut known) = (&self.system.field, Compare::new(), Vec::new());
        for (number, values) in given.into_iter().enumerate() {
            let ((len, _), (low, high)) =
                (self.system.secrets[number], self.bounds[number].clone().into_inner());
            let Some(values) = values else { return refuse(number, "is not given") };
            if values.len() != len {
                return refuse(
                    number,
                    &format!("has {len} entries, but {} are given", values.len()),
                );
            }
            let (span, mut shifted, mut fits) =
                (high.abs_diff(low) as u32, Buffer::try_new(len)?, 1);
            let low_residue = field.reduce_signed(low);
            for (own, &value) in shifted.iter_mut().zip(values) {
                *own = field.sub(field.reduce_signed(value), low_residue);
                let is_between = compare.at_most(value.wrapping_sub(low) as u64, span);
                let is_residue = compare.at_most(value as u64, field.modulus() - 1);
                fits &= (is_between | is_residue) & compare.less(own.get(), span + 1);
            }
            // Declassified: the caller is told whether there is a proof, and which secret is at fault.
            if declassified(fits) == 0 {
                return refuse(number, &format!("has an entry that is not from {low} to {high}"));
            }
            known.push(shifted);
        }
        Ok(known)
    }

    fn check_equations(&self, known: &[Buffer<L>]) -> Result<(), Error> {
        for (number, equation) in self.system.equations.iter().enumerate() {
            let mut sum = Buffer::try_new(equation.target.len())?;
            for (factor, secret) in &equation.terms {
                factor.mul_add(&self.system.field, &[&known[*secret]], &mut [&mut sum]);
            }
            // Declassified: the caller is told whether there is a proof, and which equation is at fault.
            if !declassify_equal(&sum, &equation.target) {
                return Err(Error::Argument(format!(
                    "the witness does not satisfy equation {number}"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn verify(
        &self,
        context: &[u8],
        input: &mut dyn Read,
        accepted: &[ProofSystem],
    ) -> Result<ProofSystem, Error> {
        let (built, mut input) = (self.built()?, Dearmor::of(Kind::Proof, input));
        ProofSystem::check_choice(accepted)?;
        let mut read = || {
            let ((found, system), expected) = (read_preamble(&mut input)?, built.header().id);
            if found != expected {
                return Err(Error::WrongStatement { expected, found });
            }
            system.check_among(accepted)?;
            let (relation, context) = (self.system.relation(), self.bind(context, system)?);
            self.check_system(system, relation.outline())?;
            built.provers.verify((Kind::Proof, system), &relation, &context, &mut input)?;
            Ok(system)
        };
        read().map_err(|error: Error| error.invalid(Kind::Proof))
    }
}
