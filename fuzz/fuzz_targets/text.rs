//! Armor and sealed keys. Whatever armor yields must survive being armored again, and be the
//! signature that a verifier reads. Only the stored key may unseal.
#![no_main]

use std::io::{Read, Write};

use fdgs::{Armor, Dearmor, Error, Passphrase, Signature};
use fdgs_fuzz::fixture;

fn dearmor(text: &[u8]) -> Result<Vec<u8>, Error> {
    let mut file = Vec::new();
    Dearmor::new(text).read_to_end(&mut file)?;
    Ok(file)
}

fn armor(file: &[u8]) -> Result<Vec<u8>, Error> {
    let mut armor = Armor::new(Vec::new());
    armor.write_all(file)?;
    armor.finish()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(file) = dearmor(bytes)
        && let Ok(text) = armor(&file)
    {
        assert_eq!(dearmor(&text).ok(), Some(file));
    }
    let mut file = Vec::new();
    if Dearmor::new(bytes).copy_to(&mut file).is_ok() {
        for signature in [bytes, &file].into_iter().flat_map(Signature::try_from) {
            assert_eq!(signature.as_ref(), file);
        }
    }
    if let Ok(key) = Passphrase::new("open sesame").and_then(|passphrase| passphrase.unseal(bytes))
    {
        assert_eq!(*key, fixture("v1/bob.key"));
    }
});
