from xml.etree import ElementTree

from experiments.text.notebook import as_html

MARKUP = "</td><script>alert('$x$ & \"y\"')</script>"


def test_paragraphs_and_tables_keep_their_order_and_users_text_stays_text():
    page = ElementTree.fromstring(as_html(MARKUP, "", [["name", MARKUP], [MARKUP, "1"]], []))
    assert [block.tag for block in page] == ["p", "table"]
    assert [cell.text for cell in page.iter("th")] == ["name", MARKUP]
    assert [cell.text for cell in page.iter("td")] == [MARKUP, "1"]
    assert page[0].text == MARKUP
