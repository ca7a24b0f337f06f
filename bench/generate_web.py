#!/usr/bin/env python3
"""Write a synthetic knowledge graph as N-Quads: generate_web.py STATEMENTS [SEED] > web.nq

The shape follows Wikidata and a web crawl: over 400 predicates with Zipf sizes, most tied to one
kind of subject; hubs; hierarchies and chains with a few cycles; blank nodes; 40 languages; long
texts; and numbers and dates of many types. IRIs are scrambled, so their order says nothing.
A third of the statements are in named graphs: three large ones, and one for each crawled page.

The same arguments always give the same bytes. From 100,000 statements up, their number is within
a few percent of STATEMENTS, with no duplicates.
"""

import random
import sys
from collections.abc import Iterator

from generate import LABEL, TYPE, typed, word

SITE = "http://web.example.org/"
SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
STATEMENTS_PER_ENTITY = 24
ENTITIES_PER_PAGE = 25
SHARES = {"Person": 0.35, "Work": 0.35, "Place": 0.15, "Organisation": 0.1, "Event": 0.05}
RARE_PREDICATES_PER_KIND = 80
CHAIN_LENGTH = 200
LANGUAGE_TAGS = (
    "de fr es ru ja zh it nl pl pt sv uk el en-gb pt-br ca cs fi hu no da ro tr id vi"
    " eu gl sk sl hr lt lv et is ga cy sq af sw"
)
LANGUAGES = LANGUAGE_TAGS.split()
ALPHABETS = {
    "ru": "абдефгиклмнопрстувз",
    "uk": "абдефгіклмнопрстувз",
    "el": "αβδεφγικλμνοπρστυψζ",
    "ja": "あばでえふぎいかるまんおぱらすたうわず",
    "zh": "安北大恩风高一开林马南欧平日山天五万中",
    "de": "äbdefgiklmnöprstüvz",
    "fr": "àbdéfgiklmnôprstuvz",
}
SPELLINGS = {tag: str.maketrans("abdefgiklmnoprstuvz", to) for tag, to in ALPHABETS.items()}
ZONES = ("Z", "Z", "+01:00", "-05:00", "+09:00", "+05:30", "-08:00")
HOSTS = ("https://data.example.net/id/", "http://example.com/resource/", "urn:example:item:")

# A predicate and an object.
Facts = Iterator[tuple[str, str]]


def node(folder: str, n: int) -> str:
    # An odd factor maps 32-bit numbers one to one.
    return f"<{SITE}{folder}/{(n + 1) * 2654435761 % 2**32:x}>"


def vocab(name: str) -> str:
    return f"<{SITE}schema#{name}>"


class Web:
    def __init__(self, statements: int, seed: int) -> None:
        # Only random() is used: it is the one method whose sequence Python keeps stable.
        self.random = random.Random(seed).random
        total = max(1000, int(statements / STATEMENTS_PER_ENTITY))
        self.entities = {
            kind: [node("entity", n * len(SHARES) + k) for n in range(int(total * share))]
            for k, (kind, share) in enumerate(SHARES.items())
        }
        self.everything = [node("entity", n) for n in range(len(self.entities["Event"]) * 5)]
        hubs = set(self.everything)
        self.everything += [e for group in self.entities.values() for e in group if e not in hubs]
        self.classes = [node("class", n) for n in range(max(200, total // 40))]
        self.words = [word(n) for n in range(50_000)]
        self.sentences = [f"{self.phrase(5 + self.uniform(12))}." for _ in range(5000)]

    def uniform(self, n: int) -> int:
        return int(n * self.random())

    def zipf(self, n: int) -> int:
        """A number below n, with k about 1 / (k + 1) times as likely as 0."""
        return int((n + 1) ** self.random()) - 1

    def degree(self, limit: int) -> int:
        """Mostly 1 or 2, and now and then thousands."""
        return min(limit, int((1 - self.random()) ** -0.75))

    def popular(self, kind: str) -> str:
        group = self.entities[kind]
        return group[self.zipf(len(group))]

    def any_of(self, group: list[str]) -> str:
        return group[int(len(group) * self.random() ** 2)]

    def phrase(self, words: int) -> str:
        return " ".join([self.words[self.zipf(50_000)] for _ in range(words)]).capitalize()

    def label(self, language: str) -> str:
        text = f"{self.words[self.zipf(50_000)]} {self.words[self.uniform(50_000)]}"
        if language in SPELLINGS:
            text = text.translate(SPELLINGS[language])
        return f'"{text.capitalize()}"@{language}'

    def day(self, first_year: int, years: int) -> str:
        year = first_year + int(years * self.random() ** 0.5)
        return f"{year}-{1 + self.uniform(12):02}-{1 + self.uniform(28):02}"

    def moment(self, first_year: int, years: int) -> str:
        s = self.uniform(86_400)
        time = f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}{ZONES[self.uniform(len(ZONES))]}"
        return typed(f"{self.day(first_year, years)}T{time}", "dateTime")

    def double(self, limit: int) -> str:
        return typed(f"{(2 * self.random() - 1) * limit:.5E}", "double")

    def person(self, n: int) -> Facts:
        people = self.entities["Person"]
        yield vocab("gender"), vocab(("female", "male", "other")[int(2.02 * self.random())])
        if self.random() < 0.8:
            yield vocab("born"), typed(self.day(1700, 310), "date")
            if self.random() < 0.8:
                yield vocab("birthPlace"), self.popular("Place")
        if self.random() < 0.4:
            yield vocab("worksFor"), self.popular("Organisation")
        if self.random() < 0.25:
            yield vocab("height"), typed(f"1.{400 + self.uniform(600)}", "decimal")
        # Most friends are in one's own circle, which makes triangles.
        for _ in range(self.uniform(6)):
            near = (n - n % 16 + self.uniform(16)) % len(people)
            yield vocab("knows"), people[near] if self.random() < 0.8 else self.any_of(people)

    def work(self, n: int) -> Facts:
        for _ in range(self.degree(50)):
            yield vocab("creator"), self.any_of(self.entities["Person"])
        yield vocab("published"), typed(self.day(1900, 125), "date")
        for _ in range(self.uniform(5)):
            yield vocab("tag"), f'"{self.words[self.zipf(2000)]}"'
        if self.random() < 0.5:
            yield vocab("price"), typed(f"{self.zipf(1000)}.{self.uniform(100):02}", "decimal")
        if n and self.random() < 0.2:
            yield vocab("basedOn"), self.entities["Work"][self.zipf(n)]

    def place(self, n: int) -> Facts:
        if n:
            yield vocab("locatedIn"), self.entities["Place"][(n - 1) // 6]
        yield vocab("latitude"), self.double(90)
        yield vocab("longitude"), self.double(180)
        if self.random() < 0.6:
            yield vocab("elevation"), typed(self.zipf(9000) - self.uniform(400), "integer")
        if self.random() < 0.7:
            yield vocab("population"), typed(self.zipf(30_000_000), "integer")

    def organisation(self, n: int) -> Facts:
        yield vocab("headquarters"), self.popular("Place")
        yield vocab("balance"), typed(self.zipf(10**12) - self.zipf(10**12), "integer")
        if n and self.random() < 0.5:
            yield vocab("partOf"), self.entities["Organisation"][self.uniform(n)]

    def event(self, n: int) -> Facts:
        events = self.entities["Event"]
        yield vocab("startsAt"), self.moment(1990, 35)
        yield vocab("location"), self.popular("Place")
        for _ in range(self.degree(500)):
            yield vocab("participant"), self.any_of(self.entities["Person"])
        # Long chains. The second and then every tenth is closed into a ring.
        if n % CHAIN_LENGTH:
            yield vocab("follows"), events[n - 1]
        elif n // CHAIN_LENGTH % 10 == 1:
            yield vocab("follows"), events[min(n + CHAIN_LENGTH, len(events)) - 1]

    def rare_fact(self, kind_number: int) -> tuple[str, str]:
        rank = self.zipf(RARE_PREDICATES_PER_KIND)
        match (rank + kind_number) % 5:
            case 0:
                value = self.any_of(self.everything)
            case 1:
                value = f'"{self.words[rank][:3].upper()}-{self.uniform(10**7):07}"'
            case 2:
                value = typed(self.zipf(100_000) - 50, "integer")
            case 3:
                value = self.double(1000)
            case _:
                value = typed("true" if self.random() < 0.8 else "false", "boolean")
        return vocab(f"p{rank * len(SHARES) + kind_number}"), value

    def any_entity(self, kind_number: int, n: int) -> Facts:
        yield vocab("instanceOf"), self.classes[self.zipf(len(self.classes))]
        if self.random() < 0.9:
            yield LABEL, self.label("en")
        for _ in range(self.degree(len(LANGUAGES)) - 1):
            yield LABEL, self.label(LANGUAGES[self.zipf(len(LANGUAGES))])
        if self.random() < 0.15:
            text = " ".join([self.any_of(self.sentences) for _ in range(2 + self.zipf(20))])
            yield vocab("description"), f'"{text} \\"{self.phrase(2)}\\"\\n"@en'
        if self.random() < 0.5:
            yield vocab("modified"), self.moment(2012, 13)
        if self.random() < 0.6:
            yield vocab("score"), typed(self.uniform(2001) - 1000, "integer")
        # The first entity of each kind is a hub in both directions.
        for _ in range(self.degree(2000) - 1 if n else len(self.everything) // 100):
            hub = self.everything[self.zipf(len(self.everything))]
            yield vocab("linksTo"), hub if self.random() < 0.4 else self.any_of(self.everything)
        for _ in range(self.uniform(5)):
            yield self.rare_fact(kind_number)

    def reviews(self, work: str, n: int) -> Iterator[str]:
        for k in range(self.degree(200) - 1):
            review = f"_:r{n}x{k}"
            yield f"{work} {vocab('review')} {review} .\n"
            yield f"{review} {vocab('stars')} {typed(5 - self.zipf(5), 'integer')} .\n"
            yield f"{review} {vocab('reviewer')} {self.popular('Person')} .\n"

    def large_graphs(self, entity: str) -> Iterator[str]:
        views = typed(self.zipf(10**6), "integer")
        yield f"{entity} {vocab('views')} {views} <{SITE}graph/statistics> .\n"
        for host in HOSTS[: self.uniform(4)]:
            other = f"<{host}{self.uniform(2**40):x}>"
            yield f"{entity} {SAME_AS} {other} <{SITE}graph/links> .\n"
        for language in sorted({self.zipf(len(LANGUAGES)) for _ in range(self.uniform(4))}):
            label = self.label(LANGUAGES[language])
            yield f"{entity} {LABEL} {label} <{SITE}graph/translations> .\n"

    def page(self, n: int) -> Iterator[str]:
        """A small graph. Some of its triples are in other graphs too."""
        page = node("page", n)
        yield f"{page} {vocab('publisher')} {self.popular('Organisation')} .\n"
        yield f"{page} {vocab('retrieved')} {self.moment(2020, 5)} {page} .\n"
        for _ in range(5 + self.zipf(180)):
            kind = ("Person", "Work", "Place")[self.uniform(3)]
            entity = self.popular(kind)
            yield f"{page} {vocab('mentions')} {entity} {page} .\n"
            yield f"{entity} {TYPE} {vocab(kind)} {page} .\n"
            if self.random() < 0.7:
                yield f"{entity} {vocab('linksTo')} {self.any_of(self.everything)} {page} .\n"

    def hierarchy(self) -> Iterator[str]:
        """A tree, but for some classes with two parents and a few pairs that form a cycle."""
        for n, name in enumerate(self.classes):
            yield f"{name} {LABEL} {self.label('en')} .\n"
            if n:
                parent = self.classes[(n - 1) // 3]
                yield f"{name} {SUBCLASS} {parent} .\n"
                if self.random() < 0.05:
                    yield f"{name} {SUBCLASS} {self.classes[self.uniform(n)]} .\n"
                if n % 500 == 150:
                    yield f"{parent} {SUBCLASS} {name} .\n"

    def blocks(self) -> Iterator[list[str]]:
        """Lists of lines. A line can repeat only within its list."""
        yield list(self.hierarchy())
        describers = (self.person, self.work, self.place, self.organisation, self.event)
        for k, (kind, group) in enumerate(self.entities.items()):
            for n, entity in enumerate(group):
                facts = [(TYPE, vocab(kind)), *describers[k](n), *self.any_entity(k, n)]
                lines = [f"{entity} {p} {o} .\n" for p, o in facts]
                if kind == "Work" and self.random() < 0.3:
                    lines += self.reviews(entity, n)
                lines += self.large_graphs(entity)
                yield lines
        for n in range(len(self.everything) // ENTITIES_PER_PAGE):
            yield list(self.page(n))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(a.isdecimal() for a in sys.argv[1:]):
        sys.exit(__doc__)
    web = Web(int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) == 3 else 1)
    sys.stdout.buffer.writelines("".join(dict.fromkeys(b)).encode() for b in web.blocks())
