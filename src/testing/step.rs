//! Small Part 21 files in which, as in real ones, every product has the category `part`.

use std::fmt::Write;

/// A file with the assembly `id`. It uses its own parts `id-0`, `id-1` and so on, and the `standard` parts, which
/// other files may hold too.
pub fn assembly(id: &str, parts: usize, standard: &[&str]) -> String {
    let own = (0..parts).map(|number| format!("{id}-{number}"));
    file(id, own.chain(standard.iter().map(|&id| id.to_owned())), false)
}

/// A file with the assembly `id`, which links to the file `PART.stp` for each of its parts.
pub fn assembly_with_linked_parts(id: &str, parts: impl Iterator<Item = String>) -> String {
    file(id, parts, true)
}

fn file(top: &str, parts: impl Iterator<Item = String>, is_linked: bool) -> String {
    let mut text = String::from(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
        FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;#1=APPLICATION_CONTEXT('mechanical design');
        #2=PRODUCT_CONTEXT('',#1,'mechanical');#3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
        #4=DOCUMENT_TYPE('');",
    );
    for (n, id) in (1..).zip([top.to_owned()].into_iter().chain(parts)) {
        writeln!(
            text,
            "#{n}0=PRODUCT('{id}','{id}',$,(#2));#{n}1=PRODUCT_DEFINITION_FORMATION('A','',#{n}0);
            #{n}2=PRODUCT_DEFINITION('design',$,#{n}1,#3);#{n}3=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#{n}0));"
        )
        .unwrap();
        if n > 1 {
            writeln!(text, "#{n}4=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','',$,#12,#{n}2,$);").unwrap();
        }
        if n > 1 && is_linked {
            writeln!(
                text,
                "#{n}5=DOCUMENT_FILE('{id}.stp','','',#4,'',$);#{n}6=DOCUMENT_REPRESENTATION_TYPE('digital',#{n}5);
                #{n}7=APPLIED_DOCUMENT_REFERENCE(#{n}5,'',(#{n}2));"
            )
            .unwrap();
        }
    }
    text + "ENDSEC;END-ISO-10303-21;"
}
