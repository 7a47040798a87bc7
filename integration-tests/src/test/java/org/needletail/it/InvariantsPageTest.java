package org.needletail.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Data;

class InvariantsPageTest {
    private static final Path ROOT = Path.of(System.getProperty("needletail.root"));
    private static final Pattern CLASS = Pattern.compile("`((?:[A-Z][a-z0-9]+)+)`");
    private static final Pattern TEST = Pattern.compile("`(\\w+Tests?)\\.(\\w+)`");

    @Test
    void eachInvariantNamesTestsThatExist() throws IOException {
        String page = Files.readString(ROOT.resolve("docs/invariants.md"));
        Map<String, String> sources = new HashMap<>();
        for (Path module : Folders.entries(ROOT)) {
            if (Files.isDirectory(module.resolve("src/test/java"))) {
                for (Path file : Data.filesBelow(module.resolve("src/test/java"))) {
                    sources.merge(file.getFileName().toString(), Files.readString(file), String::concat);
                }
            }
        }

        assertThat(page.substring(0, page.indexOf("## Leaks")).lines())
                .filteredOn(
                        line -> line.startsWith("| ") && !line.startsWith("| Invariant") && !line.startsWith("| ---"))
                .isNotEmpty()
                .allMatch(TEST.asPredicate());
        assertThat(TEST.matcher(page)
                        .results()
                        .filter(test -> !sources.getOrDefault(test.group(1) + ".java", "")
                                .contains("void " + test.group(2) + "("))
                        .map(MatchResult::group))
                .isEmpty();
    }

    @Test
    void theArchitecturePageNamesClassesThatExist() throws IOException {
        Set<String> known = new HashSet<>(Set.of("Etag.java", "Allow.java"));
        for (Path module : Folders.entries(ROOT)) {
            if (Files.isDirectory(module.resolve("src"))) {
                Data.filesBelow(module.resolve("src"))
                        .forEach(file -> known.add(file.getFileName().toString()));
            }
        }

        assertThat(CLASS.matcher(Files.readString(ROOT.resolve("docs/architecture.md")))
                        .results()
                        .map(name -> name.group(1) + ".java"))
                .isNotEmpty()
                .isSubsetOf(known);
    }
}
