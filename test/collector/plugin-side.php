<?php

// Answers, as the plugin would, the questions that a test sends as JSON on standard input.
use PurgeSidecar\Tags\Budget;
use PurgeSidecar\Tags\TagAlphabet;
use PurgeSidecar\Tags\Tags;

require dirname(__DIR__, 2) . '/wordpress-plugin/autoload.php';

$answers = [
    'tag' => [TagAlphabet::class, 'from'],
    'chain' => fn(array $read) => array_map([TagAlphabet::class, 'from'], Tags::{$read[0]}(...array_slice($read, 1))),
    'umbrellas' => fn(string $tag) => Tags::umbrellas([$tag]),
    'fold' => fn(array $case) => Budget::fold(
        array_column(array_map(fn(array $chain) => [$chain[0], $chain], $case['chains']), 1, 0),
        [],
        fn(array $tags) => count($tags) <= $case['max']
    ),
    'vocabulary' => fn() => get_class_methods(Tags::class),
];
echo json_encode(array_map($answers[$argv[1]], json_decode(stream_get_contents(STDIN), true)));
