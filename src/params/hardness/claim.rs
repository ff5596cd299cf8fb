//! Whether a set keeps the claims that its name and its level make.

use super::{ML_KEM, classical_bits, ml_kem, required_bits};
use crate::Error;
use crate::params::{MAX_DEPTH, Params};

/// A set that claims fewer bits than this is called insecure.
const LEAST_SECURE_CLAIM: u32 = 112;

/// A claim of no more bits than this is below what the estimates resolve, and is taken at its word.
const TRIVIAL_CLAIM: u32 = 16;

impl Params {
    /// What to tell the user of a set that is insecure, is weaker than it claims, or has the name
    /// of a built-in set and other values.
    ///
    /// The depth is not validated here: one out of range is taken as the nearest in range.
    pub fn warning(&self, depth: u32) -> Option<String> {
        let Self { name, security, .. } = self;
        let weakness = if *security < LEAST_SECURE_CLAIM {
            Some(format!("is insecure: it claims only {security} bits; use it for tests alone"))
        } else {
            self.shortfall(depth)
        };
        let borrowed = Self::builtin(name).is_ok_and(|builtin| builtin != *self);
        let borrowed =
            borrowed.then(|| "is not the built-in set of that name: it has other values".into());
        let faults: Vec<String> = weakness.into_iter().chain(borrowed).collect();
        let name = crate::visible(name);
        (!faults.is_empty()).then(|| format!("parameter set {name} {}", faults.join("; and it ")))
    }

    /// Fails if the set claims fewer than `bits` of security, or is weaker than it claims.
    ///
    /// Whoever makes the tracer's key picks the set, so a verifier or a judge should ask this of
    /// any key that comes from others. The depth is taken as by [`warning`](Self::warning).
    ///
    /// ```
    /// let params = fdgs::Params::builtin("lattice-128")?;
    /// assert!(params.require_security(20, 128).is_ok() && params.require_security(20, 192).is_err());
    /// # Ok::<(), fdgs::Error>(())
    /// ```
    pub fn require_security(&self, depth: u32, bits: u32) -> Result<(), Error> {
        let Self { name, security, .. } = self;
        let fault = if *security < bits {
            Some(format!("claims only {security} bits, and {bits} are required"))
        } else {
            self.shortfall(depth)
        };
        let name = crate::visible(name);
        fault.map_or(Ok(()), |fault| Err(Error::Argument(format!("parameter set {name} {fault}"))))
    }

    /// How the set is weaker than it claims, if it is.
    fn shortfall(&self, depth: u32) -> Option<String> {
        // Every command asks, and estimating takes as long as verifying. The tests hold each
        // built-in set to its claim instead.
        let is_builtin = Self::builtin(&self.name).is_ok_and(|builtin| builtin == *self);
        if is_builtin || self.security <= TRIVIAL_CLAIM {
            return None;
        }
        let levels = ML_KEM.into_iter().map(|(_, level, dimension, variance)| {
            (level, classical_bits(ml_kem(dimension, variance)))
        });
        let required = required_bits(self.security, levels);
        let lwe = classical_bits(self.lwe(&self.dimensions(depth.clamp(1, MAX_DEPTH))));
        let problems = [("LWE", lwe, "encryption"), ("SIS", self.sis_hardness().bits(), "hash")];
        let weak = problems.iter().filter(|(_, bits, _)| *bits < required);
        let advice = weak.map(|(problem, bits, table)| {
            format!("{problem} has {bits:.1} (raise {table}.dimension)")
        });
        let advice = advice.reduce(|first, second| format!("{first} and {second}"))?;
        Some(format!(
            "is weaker than it claims: security = {} calls for {required:.1} core-SVP bits, but {advice}",
            self.security
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn builtin(name: &str) -> Params {
        Params::builtin(name).unwrap()
    }

    #[test]
    fn every_built_in_set_keeps_its_claim_at_every_depth() {
        for set in Params::builtins().iter().filter(|set| set.security > TRIVIAL_CLAIM) {
            let renamed = Params { name: "copy".into(), ..set.clone() };
            for depth in 1..=MAX_DEPTH {
                assert_eq!(renamed.warning(depth), None, "{} at depth {depth}", set.name);
            }
        }
    }

    #[test]
    fn a_built_in_name_with_other_values_draws_a_warning() {
        let borrowed = |name: &str, set| Params { name: name.into(), ..set }.warning(20).unwrap();
        let honest = borrowed("lattice-256", builtin("lattice-128"));
        assert!(honest.contains("lattice-256 is not the built-in set"), "{honest}");
        let weak = borrowed("lattice-256", Params { security: 256, ..builtin("lattice-128") });
        assert!(weak.contains("weaker than it claims") && weak.contains("other values"), "{weak}");
    }

    #[test]
    fn a_required_level_must_be_both_claimed_and_kept() {
        let refusal = |set: &Params, bits| set.require_security(20, bits).unwrap_err().to_string();
        let (default, toy) = (builtin("lattice-128"), builtin("toy"));
        assert!(default.require_security(20, 128).is_ok() && toy.require_security(20, 16).is_ok());
        assert!(refusal(&default, 129).contains("claims only 128 bits, and 129"));
        for (security, set) in [(100, toy), (192, default)] {
            assert!(refusal(&Params { security, ..set }, 80).contains("weaker than it claims"));
        }
    }

    #[test]
    fn the_cheapest_attack_decides() {
        let set = Params { encryption_dimension: 1080, ..builtin("lattice-192") };
        let hardness = set.hardness(20).unwrap();
        assert!(hardness.lwe.core_svp_bits > hardness.required_bits);
        assert_eq!(hardness.weakest_bits, hardness.lwe.dual_hybrid_bits);
        assert!(set.warning(20).unwrap().contains("raise encryption.dimension"));
    }
}
