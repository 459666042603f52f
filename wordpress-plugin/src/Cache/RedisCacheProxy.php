<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

// phpcs:disable PSR1.Methods.CamelCapsMethodName -- The names are Redis Object Cache's.

/** Redis Object Cache asks method_exists() and property_exists() before it uses these. Tried with 2.6. */
final class RedisCacheProxy extends CacheProxy
{
    /** @var mixed */
    public $diagnostics;

    /** Once unset, the property still exists for its class, and is read from the real cache. */
    public function __construct()
    {
        unset($this->diagnostics);
    }

    public static function suits(object $cache): bool
    {
        return !array_diff(['info', 'redis_instance', 'redis_status', 'redis_version'], get_class_methods($cache));
    }

    /** @return mixed */
    public function info()
    {
        return $this->__call(__FUNCTION__, []);
    }

    /** @return mixed */
    public function redis_instance()
    {
        return $this->__call(__FUNCTION__, []);
    }

    /** @return mixed */
    public function redis_status()
    {
        return $this->__call(__FUNCTION__, []);
    }

    /** @return mixed */
    public function redis_version()
    {
        return $this->__call(__FUNCTION__, []);
    }
}
