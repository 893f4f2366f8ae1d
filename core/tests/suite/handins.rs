//! What course systems, forms and mail hand an instructor: one row for each student, under their name.

use crate::support::test;
use pyxflow::Exercise;
use serde_json::{Value, json};
use std::io::{Cursor, Write};

type File = (String, Vec<u8>);

fn exercise() -> Value {
    json!({
        "title": "Past the checker", "program": "l = 0",
        "policy": {"levels": ["L < H"], "globals": {"h": "H", "l": "L"}},
        "exercise": {"goal": "leak", "accepted_by": "reset", "inputs": {"h": "0..3"}},
    })
}

fn answer(program: &str, student: &str) -> Value {
    let mut project = exercise();
    (project["program"], project["student"]) = (program.into(), student.into());
    project["exercise"]["start"] = "l = 0".into();
    project
}

fn link_to(project: &Value) -> String {
    pyxflow::open(&project.to_string()).unwrap().link("https://school.example/pyx/").unwrap()
}

/// To the program `l = NUMBER`.
fn link(number: u32) -> String {
    link_to(&answer(&format!("l = {number}"), ""))
}

fn file(path: &str, contents: impl AsRef<[u8]>) -> File {
    (path.into(), contents.as_ref().into())
}

fn zip(files: &[File]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        writer.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Each row as "student: program", or with why there is no program.
fn rows(files: &[File]) -> Vec<String> {
    let exercise = Exercise::open(&exercise().to_string()).unwrap();
    let answers =
        exercise.answers_in(files.iter().map(|(path, bytes)| (path.clone(), Ok(bytes.clone()))));
    let row = |it: pyxflow::Answer| {
        format!("{}: {}", it.student, it.program.unwrap_or_else(|why| why.message))
    };
    answers.into_iter().map(row).collect()
}

#[track_caller]
fn assert_rows(files: &[File], wanted: &[&str]) {
    assert_eq!(rows(files), wanted);
    assert_eq!(rows(&[file("download.zip", zip(files))]), wanted, "as a zip");
}

fn wrapped(text: &str, width: usize, between: &str) -> String {
    let lines = text.as_bytes().chunks(width).map(|it| std::str::from_utf8(it).unwrap());
    lines.collect::<Vec<_>>().join(between)
}

#[test]
fn canvas_names_each_file_after_its_student() {
    let [first, second, third] = [1, 2, 3].map(|it| link(it).replace('&', "&amp;"));
    let page = |head: &str, body: &str| {
        format!(
            "<!DOCTYPE html>\n<html>\n<head>\n{head}\n<style>a {{ color: #123 }}</style>\n</head>\n<body>\n{body}\n</body>\n</html>"
        )
    };
    let refresh = format!(r#"<meta http-equiv="Refresh" content="0; url={first}" />"#);
    assert_rows(
        &[
            file(
                "ngal_101_link.html",
                page(&refresh, &format!(r#"<a href="{first}">Go there</a>"#)),
            ),
            file(
                "bazoe_LATE_102_text.html",
                page("", &format!("<p>Mine:</p><p>{second}</p><p>Thanks</p>")),
            ),
            file(
                "li_103_text.html",
                page("", &format!(r#"<a href="{third}">{}…</a>"#, &third[..60])),
            ),
            file(
                "wu_104_text.html",
                page("", &wrapped(&link(4), 30, "<wbr>").replace('=', "&#61;")),
            ),
            file("oz_105_text.html", page("", "<p>Sorry, no time.</p>")),
            file("ray_106_5001_program.py", "l = 6"),
            file("ray_106_5002_notes.pdf", "%PDF-1.7\0"),
            file("sol_107_5003_answer.pdf", "%PDF-1.7\0"),
        ],
        &[
            "ngal: l = 1",
            "bazoe: l = 2",
            "li: l = 3",
            "wu: l = 4",
            "oz: this web page holds no link to an answer",
            "ray: l = 6",
            "sol: this is a PDF; ask for a link or a .py file",
        ],
    );
}

#[test]
fn moodle_has_folders_and_two_students_may_share_a_name() {
    assert_rows(
        &[
            file(
                "Zoë Ba_12_assignsubmission_onlinetext/onlinetext.html",
                format!("<p>{}</p>", link(1)),
            ),
            file("Zoë Ba_12_assignsubmission_file/program.py", "l = 1"),
            file("Al Ng_13_assignsubmission_onlinetext/onlinetext.html", "<p>See the file.</p>"),
            file(
                "Al Ng_13_assignsubmission_file/work.zip",
                zip(&[file("a.py", "l = 2"), file("README", "Hello")]),
            ),
            file("Al Ng_14_assignsubmission_file_program.py", "l = 2"),
            file(
                "Li Wu_15_assignsubmission_file/answer.json",
                answer("l = 3", "Somebody Else").to_string(),
            ),
            file("Li Wu_15_assignsubmission_file/other.py", "l = 4"),
            file("__MACOSX/Al Ng_13_assignsubmission_file/._a.py", "\0\u{5}"),
            file(".DS_Store", "\0"),
            file("Thumbs.db", "\0"),
        ],
        &["Zoë Ba: l = 1", "Al Ng: l = 2", "Al Ng: l = 2", "Li Wu: l = 3", "Li Wu: l = 4"],
    );
}

#[test]
fn gradescope_names_its_students_in_a_file_of_its_own() {
    let metadata = "---\nsubmission_1:\n  :submitters:\n  - :name: Zoë Ba\n    :sid: '1'\n  :results:\n    tests:\n    - name: First\n  :history:\n  - :submitters:\n    - :name: Zoë Ba\nsubmission_2:\n  :submitters:\n  - :sid: '2'\n    :name: 'Al O''Ng'\n  - :name: \"Li Wu\"\n";
    assert_rows(
        &[
            file("export/submission_1/program.py", "l = 1"),
            file("export/submission_2/program.py", "l = 1"),
            file("export/submission_metadata.yml", metadata),
        ],
        &["Zoë Ba: l = 1", "Al O'Ng and Li Wu: l = 1"],
    );
}

#[test]
fn a_forms_export_and_a_list_give_the_name_beside_each_link() {
    let (a, b) = (link(1), link(2));
    for (path, text) in [
        ("form.csv", format!("Name,Link,Time\r\nZoë Ba,{a},10:02\r\nAl Ng,{b},10:03\r\n")),
        (
            "form.csv",
            format!(
                "\u{feff}Week 3;;\n\nTime;Username;First name;Last name;Link\n1;zb;Zoë;Ba;{a}\n\n2;an;Al;Ng;\"See {b}\"\n"
            ),
        ),
        ("pasted", format!("Link,Name\n{a},Zoë Ba\n{b},\"Al Ng\"\n")),
        ("list.txt", format!("{a}\tZoë Ba\n{b}\tAl Ng\n")),
        ("list.txt", format!("{a} (Zoë Ba)\n{b} (Al Ng)\n")),
        ("list.txt", format!("1. Zoë Ba: {a}\n2. Al Ng - <{}>\n", b.replace('&', "&amp;"))),
    ] {
        assert_rows(&[file(path, &text)], &["Zoë Ba: l = 1", "Al Ng: l = 2"]);
    }
    assert_rows(
        &[file(
            "form.csv",
            format!("Name,Link\n\"Ba, Zoë\",{}\nAl Ng,forgot\nLi Wu,{b}\n", &a[..80]),
        )],
        &[
            "Ba, Zoë: this link was cut short or altered",
            "Al Ng: this row holds no link to an answer",
            "Li Wu: l = 2",
        ],
    );
}

#[test]
fn namesakes_with_the_same_answer_keep_a_row_each_and_a_form_sent_twice_has_one() {
    let link = link(1);
    let table = format!(
        "Name,Email,Link\nLi Wu,a@uni.edu,{link}\nLi Wu,b@uni.edu,{link}\nLi Wu,a@uni.edu,{link}\n"
    );
    assert_eq!(rows(&[file("form.csv", table)]).len(), 2);
}

#[test]
fn a_link_survives_mail_however_it_is_wrapped() {
    let own = link_to(&answer("l = 1", "Zoë"));
    for width in 21..100 {
        for between in ["\n", "\r\n", " \n", "\n> "] {
            let text = format!(
                "Hello,\nhere is my answer:\n{}\nThanks a lot\nZoë\n",
                wrapped(&own, width, between)
            );
            assert_eq!(rows(&[file("mail.txt", &text)]), ["Zoë: l = 1"], "{text}");
        }
    }
    let encoded = own.replace('#', "%23").replace('&', "%26").replace('=', "%3D");
    assert_rows(
        &[file("mail.txt", format!("https://scan.example/?url={encoded}&data=05"))],
        &["Zoë: l = 1"],
    );
    let quoted_printable = wrapped(&own, 60, "\0").replace('=', "=3D").replace('\0', "=\r\n");
    let reply = format!(
        "From: =?UTF-8?Q?Zo=C3=AB_Ba?= <zb@school.example>\r\nSubject: Re: Week 3\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n{quoted_printable}\r\n\r\n> Solve {}\r\n",
        link_to(&exercise()).replace('=', "=3D")
    );
    assert_rows(&[file("reply.eml", reply)], &["Zoë Ba: l = 1"]);
}

#[test]
fn of_a_lesson_the_page_with_this_exercise_is_the_answer() {
    let mut other = answer("l = 9", "Zoë");
    (other["title"], other["exercise"]["bits"]) = ("Another".into(), 2.into());
    let lesson =
        |pages: Value| file("lesson.json", json!({"title": "Week 3", "pages": pages}).to_string());
    assert_rows(&[lesson(json!([other, answer("l = 1", "Zoë"), other]))], &["Zoë: l = 1"]);
    other["exercise"]["start"] = "l = 8".into();
    assert_rows(
        &[lesson(json!([other]))],
        &[": this is a lesson, and none of its pages is this exercise"],
    );
}

#[test]
fn a_bad_file_fails_its_own_row_with_the_true_cause() {
    let good = file("good.py", "l = 1");
    let whole = zip(std::slice::from_ref(&good));
    let nested = (0..3).fold(whole.clone(), |inner, _| zip(&[file("inner.zip", inner)]));
    let many: Vec<File> = (0..10_001).map(|it| file(&format!("{it}.py"), "")).collect();
    for (bad, cause) in [
        (file("answer", "%PDF-1.4\0"), "this is a PDF"),
        (file("answer.docx", &whole), "a word processor's document"),
        (file("shot.PNG", "\0"), "this is a picture"),
        (file("cut.zip", &whole[..whole.len() - 30]), "damaged or cut short"),
        (file("empty.zip", zip(&[file(".DS_Store", "")])), "holds no answer"),
        (file("nested.zip", nested), "inside too many others"),
        (file("many.zip", zip(&many)), "limit of 10,000 files"),
        (file("large.zip", zip(&[file("a.py", vec![b'#'; 10 << 20])])), "limit of 9 MB"),
        (file("a.json", r#"{"program": "#), "the JSON ends too soon"),
    ] {
        let rows = rows(&[bad, good.clone()]);
        assert!(rows.len() == 2 && rows[0].contains(cause) && rows[1] == ": l = 1", "{rows:?}");
    }
}

#[test]
fn what_one_marking_unpacks_and_counts_is_limited() {
    let large = link_to(&answer(&"#".repeat(1 << 20), ""));
    let marked = rows(&[file("links.txt", format!("{large}\n").repeat(66))]);
    assert_eq!(marked.iter().filter(|it| it.contains("at most 64 MB of programs")).count(), 2);
    let marked = rows(&[file("links.txt", format!("{}\n", link(1)).repeat(5100))]);
    assert!(marked.len() == 5001 && marked[5000].contains("at most 5,000 answers"));
}

#[test]
fn numbers_in_an_ordinary_name_join_no_two_students() {
    for folder in ["", "hw_1_2026_fall/", "submission_1/", "answers_2026_10_05/"] {
        let files = [
            ("lab_1_2_ann.py", "l = 1"),
            ("lab_1_2_bob.pdf", ""),
            ("hw_2026_1224_cy.py", "l = 1"),
            ("hw_2026_1224_di.txt", "l = 1"),
        ];
        assert_rows(
            &files.map(|(name, text)| file(&format!("{folder}{name}"), text)),
            &[": l = 1", ": this is a PDF; ask for a link or a .py file", ": l = 1", ": l = 1"],
        );
    }
}

#[test]
fn a_course_systems_name_and_roster_hold_for_its_own_files_alone() {
    let export = |name: &str| {
        let roster = format!(
            "submission_1:\n  :submitters:\n  - :name: {name}\nsubmission_2:\n  :submitters:\n  - :name: Absent\n"
        );
        zip(&[file("submission_1/a.py", "l = 1"), file("submission_metadata.yml", roster)])
    };
    let absent = "Absent: the roster lists this folder, but it has no file";
    assert_rows(
        &[file("a.zip", export("Ann")), file("b.zip", export("Bob"))],
        &["Ann: l = 1", "Bob: l = 1", absent, absent],
    );
    assert_rows(
        &[file("ann_101_5001_a.json", answer("l = 1", "Bob").to_string())],
        &["ann: l = 1"],
    );
}

#[test]
fn whoever_passes_answers_on_is_not_taken_for_their_student() {
    let mail = |from: &str, body: &str| {
        format!("From: {from} <a@school.example>\nMIME-Version: 1.0\nSubject: Week 3\n\n{body}\n")
    };
    let (ann, bob, wanted) =
        (mail("Ann", &link(1)), mail("Bob", &link(1)), ["Ann: l = 1", "Bob: l = 1"]);
    let part = |mail: &str| format!("--x\nContent-Type: message/rfc822\n\n{mail}");
    let forwarded = format!(
        "From: Tom <t@school.example>\nContent-Type: multipart/mixed; boundary=x\n\n{}{}--x--\n",
        part(&ann),
        part(&bob)
    );
    assert_rows(&[file("forwarded.eml", forwarded)], &wanted);
    assert_rows(
        &[file(
            "class.mbox",
            format!(
                "From a Mon Jan  1 00:00:00 2026\n{ann}\nFrom b Mon Jan  1 00:00:00 2026\n{bob}"
            ),
        )],
        &wanted,
    );
    assert_rows(&[file("pasted", (ann + &bob).replace("MIME-Version: 1.0\n", ""))], &wanted);
}

#[test]
fn a_student_with_no_link_keeps_a_row_in_any_table_or_list() {
    let a = link(1);
    for (path, text) in [
        (
            "a.csv",
            format!(
                "Name,Your name (as on the course roster),TA name,Link\n,Ann,Tom,\n,Bob,Tom,{a}\n"
            ),
        ),
        ("a.csv", format!("Partner's name,Student,Link\nBob,Ann,no\nAnn,Bob,{a}\n")),
        ("a.csv", format!("Ann,ann@gmail.example,none\nBob,bob@gmail.example,{a}\n")),
        ("a.csv", format!("Nom,Lien\nAnn,\nBob,{a}\n")),
        ("a.csv", format!("Name,Link,Comment\nAnn,,\"hard\nBob,{a},easy\n")),
        ("a.txt", format!("Ann: https://docs.example/x\nBob:{a}\n")),
        ("a.txt", format!("Ann (late): no link yet\n\nBob <b@school.example> {a} (late)\n")),
        ("a.txt", format!("Ann: none\nBob\n{}\n", wrapped(&a, 60, "\n"))),
    ] {
        let rows = rows(&[file(path, &text)]);
        assert!(
            rows.len() == 2 && rows[0].starts_with("Ann: this") && rows[1] == "Bob: l = 1",
            "{text}{rows:?}"
        );
    }
}

#[test]
fn a_program_with_a_link_in_a_comment_is_a_program_and_one_student_cannot_crowd_out_the_rest() {
    let program = format!("# exercise: {}\nl = 1\n", link_to(&exercise()));
    assert_eq!(rows(&[file("answer.txt", &program)]), [format!(": {program}")]);
    let many: Vec<File> = (0..5001).map(|it| file(&format!("{it}.py"), "l = 1")).collect();
    assert_eq!(
        rows(&[file("ann_101_5001_a.zip", zip(&many)), file("bob_102_5002_a.py", "l = 2")]),
        [
            "ann: l = 1",
            "ann: this student handed in more than 50 files or links, and the rest were not read",
            "bob: l = 2"
        ]
    );
}
