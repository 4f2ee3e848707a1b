//! `--certificate` and `--certify`, for `soundness` and `check`.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Certificate, Error, Outcome};
use serde_json::json;

use super::arguments::{Format, Proof};
use crate::report::{CertificateState, CertificateStatus};

/// Overwrites the certificate of an earlier run, which would otherwise seem to prove this verdict.
const NO_PROOF: &str = "; This verdict has no certificate, so a solver answers sat.\n(check-sat)\n";

/// Whether a certificate was written, and what the solver made of it.
pub struct CertificateReport {
    state: CertificateState,
    sentence: String,
    pub is_rejected: bool,
    /// The file to write, and the script that goes into it.
    pub export: Option<(PathBuf, String)>,
}

impl Proof {
    pub fn is_wanted(&self) -> bool {
        self.certify || self.certificate.is_some()
    }

    /// Fails before any work is done if `--certify` is given to a build without Z3.
    pub fn require_solver(&self) -> Result<(), Error> {
        if self.certify { Certificate::check("", None).map(drop) } else { Ok(()) }
    }

    pub fn check_certificate(
        &self,
        certificate: &Certificate,
        timeout: Option<Duration>,
    ) -> Result<CertificateReport, Error> {
        let script = match certificate.script() {
            Ok(script) => script,
            Err(reason) => {
                let sentence = format!("This verdict has no certificate: {reason}.");
                let stale = self.certificate.clone().filter(|path| path.is_file());
                let export = stale.map(|path| (path, NO_PROOF.to_owned()));
                return Ok(CertificateReport {
                    state: CertificateState::None,
                    sentence,
                    is_rejected: false,
                    export,
                });
            }
        };
        let checked = self.certify.then(|| Certificate::check(script, timeout)).transpose()?;
        let (state, sentence) = match checked {
            None => (
                CertificateState::Written,
                "The certificate is valid if a solver answers unsat to every check.",
            ),
            Some(Outcome::Holds) => (CertificateState::Accepted, "Z3 accepts the certificate."),
            Some(Outcome::Unknown) => {
                (CertificateState::Undecided, "Z3 could not finish checking the certificate.")
            }
            Some(Outcome::Fails) => (
                CertificateState::Rejected,
                "Z3 rejects the certificate, so do not trust this verdict. Please report it.",
            ),
        };
        let export = self.certificate.clone().map(|path| (path, script.to_owned()));
        Ok(CertificateReport {
            state,
            sentence: sentence.to_owned(),
            is_rejected: checked == Some(Outcome::Fails),
            export,
        })
    }
}

impl CertificateReport {
    /// Appends this report to the rendered result in `out`, or to `err` if the format has no place for it.
    pub fn add_to(&self, format: Format, out: &mut String, err: &mut String) {
        match format {
            // Append the field as text: parsing the JSON again would need many times its size in memory.
            Format::Json if out.ends_with("}\n") => {
                out.truncate(out.len() - "}\n".len());
                let report = json!(CertificateStatus { state: self.state, message: self.sentence.clone() });
                *out += &format!(",\"certificate\":{report}}}\n");
            }
            Format::Text => *out += &format!("\n{}\n", self.sentence),
            _ => *err += &format!("{}\n", self.sentence),
        }
    }
}
