//! "Is this program secure?", and "Does this checker accept it?"

use super::{Evidence, Form, Json, Key, Kind, Posed, Question, Reply, given_of_runs, verdict_of};
use crate::analysis::Scheme;
use crate::report::{Prepared, Proof};

/// The reply to a yes.
struct YesOrNo(Reply);

impl Kind for YesOrNo {
    fn judge(&self, answer: &Json) -> Result<Reply, String> {
        let is_yes = match super::as_text(answer).to_lowercase().as_str() {
            "true" | "yes" => true,
            "false" | "no" => false,
            _ => return Err("the answer must be `true` or `false`".into()),
        };
        Ok(Reply { is_right: is_yes == self.0.is_right, ..self.0.clone() })
    }
}

fn question(text: String, given: String, to_yes: Reply) -> Question {
    let word = if to_yes.is_right { "Yes" } else { "No" };
    Question {
        posed: Posed { text, given, form: Form::YesOrNo },
        key: Key {
            answer: to_yes.is_right.to_string(),
            text: format!("{word}. {}", to_yes.reason),
        },
        kind: Box::new(YesOrNo(to_yes)),
    }
}

pub fn of_verdict(prepared: &Prepared, scheme: Scheme) -> Result<Question, String> {
    let (is_right, reason, evidence) = verdict_of(prepared, scheme)?;
    let given = if scheme == Scheme::Precise {
        given_of_runs(prepared, "of any length")
    } else {
        String::new()
    };
    Ok(question(
        format!("Does the checker `{scheme}` accept this program?"),
        given,
        Reply { is_right, reason, evidence },
    ))
}

pub fn of_truth(prepared: &Prepared) -> Result<Question, String> {
    let witness = prepared.witness();
    let (reason, evidence) = match witness.proof {
        Some(proof) => {
            let (by, evidence) = match proof {
                Proof::Cases => ("A proof by cases shows", Evidence::Search),
                Proof::Precise => ("The scheme `precise` proves", Evidence::Precise),
            };
            let claim =
                format!("{by} that no two runs look different, if their inputs look alike.");
            (Vec::from_iter([claim].into_iter().chain(witness.caveats)).join(" "), evidence)
        }
        None => (super::witness::leak_in_words(prepared, &witness)?, Evidence::Search),
    };
    let to_yes = Reply { is_right: witness.safe, reason, evidence: Some(evidence) };
    Ok(question("Is this program secure?".into(), given_of_runs(prepared, "of any length"), to_yes))
}
