package org.needletail.it;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.List;
import org.junit.jupiter.api.Test;

class ModulesTest {
    /** Each module's top package. One may use only those before it. */
    private static final List<String> ORDER = List.of(
            "common",
            "erasure",
            "ring",
            "transport",
            "cluster",
            "object",
            "listing",
            "replicator",
            "reconstructor",
            "lifecycle",
            "gateway",
            "monitor",
            "proxy",
            "console",
            "cli");

    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/org/needletail/leaks/"))
            .importPackages("org.needletail");

    private static String[] packages(List<String> modules) {
        return modules.stream().map(module -> "org.needletail." + module + "..").toArray(String[]::new);
    }

    @Test
    void modulesDependOneWay() {
        ArchRuleDefinition.classes()
                .should()
                .resideInAnyPackage(packages(ORDER))
                .check(CODE);
        for (int i = 1; i < ORDER.size(); i++) {
            ArchRuleDefinition.noClasses()
                    .that()
                    .resideInAnyPackage(packages(ORDER.subList(0, i)))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(packages(ORDER.subList(i, i + 1)))
                    .check(CODE);
        }
    }

    @Test
    void packagesFormNoCycles() {
        SlicesRuleDefinition.slices()
                .matching("org.needletail.(**)")
                .should()
                .beFreeOfCycles()
                .check(CODE);
    }

    @Test
    void commonHasNoNetwork() {
        ArchRuleDefinition.noClasses()
                .that()
                .resideInAPackage("org.needletail.common..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.net..", "io.netty..")
                .check(CODE);
    }

    /** So there is no parser that could resolve an entity. */
    @Test
    void xmlIsOnlyWritten() {
        ArchRuleDefinition.noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("javax.xml..", "org.xml..", "org.w3c.dom..", "..dataformat.xml..")
                .check(CODE);
    }
}
