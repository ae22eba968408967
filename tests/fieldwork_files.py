"""Holds the same three pairs as transcripts, glossed texts, flash cards, subtitles and scripture."""

PAIRS = [("Nöka wari.", "The café is shut."), ("Sumé ta, lo.", "It rains, I think."), ("Ika pö.", "We go.")]


def timed(name, spans, more=""):
    """Writes an ELAN tier from (start, end, text), in seconds. An id is the name and the start."""
    return (
        f'<TIER TIER_ID="{name}" {more}>\n'
        + "".join(
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{name}{start}" TIME_SLOT_REF1="t{start}" '
            f'TIME_SLOT_REF2="t{end}"><ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>'
            "</ALIGNABLE_ANNOTATION></ANNOTATION>\n"
            for start, end, text in spans
        )
        + "</TIER>\n"
    )


def referring(name, parent, texts, more=""):
    """Writes an ELAN tier from (the end of the parent annotation's id, text)."""
    return (
        f'<TIER TIER_ID="{name}" PARENT_REF="{parent}" {more}>\n'
        + "".join(
            f'<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{name}{at}" ANNOTATION_REF="{parent}{of}">'
            f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>\n"
            for at, (of, text) in enumerate(texts)
        )
        + "</TIER>\n"
    )


def eaf_of(*tiers, unaligned=()):
    slots = "".join(
        f'<TIME_SLOT TIME_SLOT_ID="t{at}"' + f' TIME_VALUE="{at}000"' * (at not in unaligned) + "/>"
        for at in range(10)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT VERSION="3.0">\n'
        f"<TIME_ORDER>{slots}</TIME_ORDER>\n{''.join(tiers)}</ANNOTATION_DOCUMENT>\n"
    )


def srt_of(*cues):
    def clock(seconds):
        return f"00:{int(seconds // 60):02}:{seconds % 60:06.3f}".replace(".", ",")

    return "".join(f"{n}\n{clock(a)} --> {clock(b)}\n{text}\n\n" for n, (a, b, text) in enumerate(cues, 1))


SAMPLES = {
    "a.eaf": [
        eaf_of(
            timed("ref@A", [(1, 3, "a.1"), (5, 6, "a.2")]),
            referring("tx@A", "ref@A", [(1, "Nöka wari."), (5, "Ika pö.")]),
            referring("mb@A", "tx@A", [(0, "nö-"), (0, "ka")]),
            referring("ft@A", "ref@A", [(1, "The café is shut."), (5, "We go.")]),
            timed("tx@B", [(2, 3, "Sumé ta, lo.")]),
            referring("ft@B", "tx@B", [(2, "It rains, I think.")]),
        )
    ],
    "rows.txt": [
        "tx@A\tA\t00:00:01.000\t1.0\t00:00:03.000\t3.0\t00:00:02.000\t2.0\tNöka wari.\n"
        "tx@A\tA\t00:00:05.000\t5.0\t00:00:06.000\t6.0\t00:00:01.000\t1.0\tIka pö.\n"
        "tx@B\tB\t00:00:02.000\t2.0\t00:00:03.000\t3.0\t00:00:01.000\t1.0\tSumé ta, lo.\n"
        "ft@A\tA\t00:00:01.000\t1.0\t00:00:03.000\t3.0\t00:00:02.000\t2.0\tThe café is shut.\n"
        "ft@A\tA\t00:00:05.000\t5.0\t00:00:06.000\t6.0\t00:00:01.000\t1.0\tWe go.\n"
        "ft@B\tB\t00:00:02.000\t2.0\t00:00:03.000\t3.0\t00:00:01.000\t1.0\tIt rains, I think.\n"
    ],
    "columns.txt": [
        "Begin Time - msec\tEnd Time - msec\ttx@A\tword@A\tft@A\ttx@B\tft@B\n"
        "1000\t2000\tNöka wari.\tnöka\tThe café is shut.\t\t\n"
        "2000\t3000\tNöka wari.\twari\tThe café is shut.\t\t\n"
        "3000\t4000\t\t\t\tSumé ta, lo.\tIt rains, I think.\n"
        "5000\t6000\tIka pö.\t\t\t\t\n"
        "5100\t6000\t\t\tWe go.\t\t\n"
    ],
    "glossed.txt": ["".join(f"\\t {a}\n\\m x-y\n\\p n\n\\g \n\\l {b}\n\n" for a, b in PAIRS)],
    "dictionary.db": [
        "\\lx wari\n\\ge shut\n\\ex Nöka wari.\n\\xe The café is shut.\n\\ex Sumé ta, lo.\n"
        "\\xe It rains,\nI think.\n\n\\lx lo\n\\ge think\n\n\\lx ika\n\\sn 1\n\\ex Ika pö.\n\\xe We go.\n"
    ],
    "examples.csv": [
        "ID,Language_ID,Primary_Text,Analyzed_Word,Gloss,Translated_Text,Source\n"
        "1,abc,Nöka wari.,nöka\twari,café\tshut,The café is shut.,x\n"
        '2,abc,"Sumé ta, lo.",sumé\tta\tlo,rain\tIPFV\tthink,"It rains, I think.",x\n'
        "3,abc,Ika pö.,ika\tpö,1PL\tgo,We go.,x\n"
    ],
    "anki.txt": [
        "#separator:tab\n#html:true\n#guid column:1\n#notetype column:2\n#deck column:3\n#tags column:7\n"
        '"q#1"\tBasic\tMy deck\t<b>Nö</b>ka&nbsp;wari.[sound:a.mp3]\tThe café<br>is shut.\t\tnoun\n'
        'r2\tBasic\tMy deck\t"<div class=""a"">Sumé ta,</div>\nlo."\tIt rains, I think.\t[sound:b.mp3]\t\n'
        "s3\tBasic\tMy deck\tIka pö.\tWe go.\t<img src=a.png>\tverb easy\n"
    ],
    "a.srt": [
        srt_of((1, 3, "{\\an8}<i>Nöka\nwari.</i>"), (3, 5, "Sumé ta,"), (5, 6, "lo."), (8, 9, "Ika pö.")),
        srt_of((1.3, 3.2, "The café is shut."), (3.2, 6.3, "It rains, I think."), (8.2, 9.3, "We go.")),
    ],
    "a.vtt": [
        "WEBVTT - a film\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nfirst\n"
        "00:01.000 --> 00:03.000 align:start\n<v Ana>Nöka <00:02.000><c.loud>wari.</c>\n\nNOTE a\nb\n\n"
        "second\n00:03.000 --> 00:06.000\nSumé&nbsp;ta, lo.\n\n00:08.000 --> 00:09.000\nIka pö.\n\n"
        "NOTE end\n",
        srt_of((1, 3, "The café is shut."), (3, 6, "It rains, I think."), (8, 9, "We go.")),
    ],
    "a.usfm": [
        "\\id MRK a draft\n\\h Marko\n\\mt1 Marko\n\\ip Before.\n"
        "\\c 1\n\\s1 A \\nd heading\\nd*\n\\r (Luk 3)\n\\p\n"
        '\\v 1 \\w Nöka|lemma="nö"\\w*\\f + \\fr 1.1 \\ft A \\+it note\\+it*.\\f*\n'
        "\\q1 wari.\n\\s Next\n\\p\n"
        '\\v 2-3 \\x - \\xo 1.2 \\xt Luk 1\\x*\\qt-s |who="x"\\*'
        "Sumé ta, \\wj \\+add lo\\+add*\\wj*.\\qt-e\\*\n"
        '\\c 2\n\\d A title\n\\q1 \\v 1a Ika \\v 1b \\va 2\\va* pö.\\fig A boat|src="a.png"\\fig*\n',
        "\\id MRK\n\\c 1\n\\p\n\\v 1 The café~is shut.\n\\v 2 It rains,\n\\v 3 I think.\n"
        "\\c 2\n\\p \\v 1 We go.\n",
    ],
}
