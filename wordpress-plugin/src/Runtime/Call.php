<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/** One call in a stack trace. */
final class Call
{
    /** `function`, `Class::method` or Caller::FOREIGN. */
    public string $name;

    /** @var mixed[] */
    public array $args;

    public ?object $object;

    /** @param mixed[] $args */
    public function __construct(string $name, array $args = [], ?object $object = null)
    {
        $this->name = $name;
        $this->args = $args;
        $this->object = $object;
    }
}
