package org.needletail.proxy.staticweb;

import static org.needletail.proxy.pipeline.Markup.escapeWithQuotes;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.Urls;

/** A folder in HTML. The elements, ids and classes are those that style sheets written for Swift select. */
record FolderPage(WebSettings site, String requestPath, String prefix) {
    private static final String OWN_STYLE = """
              <style type="text/css">
               h1 {font-size: 1em; font-weight: bold;}
               th {text-align: left; padding: 0px 1em 0px 1em;}
               td {padding: 0px 1em 0px 1em;}
               a {text-decoration: none;}
              </style>
            """;
    private static final String BLANK = "&nbsp;";
    private static final List<String> UNITS = List.of("", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei");

    byte[] of(List<JsonNode> entries) {
        var rows = new StringBuilder(prefix.isEmpty() ? "" : row("id=\"parent\" class=\"item\"", "../", BLANK, BLANK));
        entries.stream()
                .filter(entry -> entry.has("subdir"))
                .forEach(
                        entry -> rows.append(row("class=\"item subdir\"", within(entry.path("subdir")), BLANK, BLANK)));
        entries.stream().filter(entry -> entry.has("name")).forEach(entry -> rows.append(objectRow(entry)));
        return page("""
              <h1 id="title">Listing of %s</h1>
              <table id="listing">
               <tr id="heading">
                <th class="colname">Name</th>
                <th class="colsize">Size</th>
                <th class="coldate">Date</th>
               </tr>
            %s  </table>
            """.formatted(title(), rows));
    }

    /** For a folder with no index file, on a site that shows no listings. */
    byte[] disabled() {
        String listing =
                "  <h1>Web Listing Disabled</h1>\n  <p>To list folders, set X-Container-Meta-Web-Listings to true.</p>\n";
        return page(
                site.index().isEmpty()
                        ? listing
                        : listing + "  <h1>Index File Not Found</h1>\n  <p>This folder has no "
                                + escapeWithQuotes(site.index()) + ", which X-Container-Meta-Web-Index names.</p>\n");
    }

    private byte[] page(String body) {
        return Text.encode("""
            <!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN" "http://www.w3.org/TR/html4/loose.dtd">
            <html>
             <head>
              <title>Listing of %s</title>
            %s </head>
             <body>
            %s </body>
            </html>
            """.formatted(title(), style(), body));
    }

    private String title() {
        return escapeWithQuotes(site.label().isEmpty() ? requestPath : site.label() + "/" + prefix);
    }

    private String style() {
        String sheet = site.styleSheet();
        if (sheet.isEmpty()) {
            return OWN_STYLE;
        }
        boolean absolute = Stream.of("/", "http://", "https://").anyMatch(sheet::startsWith);
        String url = absolute
                ? Urls.quote(sheet, ":/")
                : "../".repeat((int) prefix.chars().filter(c -> c == '/').count()) + Urls.quote(sheet);
        return "  <link rel=\"stylesheet\" type=\"text/css\" href=\"" + url + "\" />\n";
    }

    private String objectRow(JsonNode entry) {
        String classes = "item type-"
                + Text.lowerAscii(entry.path("content_type").asText()).replace("/", " type-");
        String date = entry.path("last_modified").asText().split("\\.", 2)[0].replace('T', ' ');
        return row(
                "class=\"" + escapeWithQuotes(classes) + "\"",
                within(entry.path("name")),
                size(entry.path("bytes").asLong()),
                escapeWithQuotes(date));
    }

    private String within(JsonNode name) {
        return name.asText().substring(prefix.length());
    }

    private static String row(String attributes, String name, String size, String date) {
        return """
               <tr %s>
                <td class="colname"><a href="%s">%s</a></td>
                <td class="colsize">%s</td>
                <td class="coldate">%s</td>
               </tr>
            """.formatted(attributes, Urls.quote(name), escapeWithQuotes(name), size, date);
    }

    private static String size(long bytes) {
        long amount = bytes;
        int unit = 0;
        for (; amount >= 1024; unit++) {
            amount = (long) Math.rint(amount / 1024.0);
        }
        return amount + UNITS.get(unit);
    }
}
