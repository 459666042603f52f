<?php

// A persistent object cache for tests: WordPress's own, with a file behind each entry.
require ABSPATH . WPINC . '/cache.php';

add_action('muplugins_loaded', static function (): void {
    $GLOBALS['wp_object_cache'] = new class ($GLOBALS['wp_object_cache']) extends WP_Object_Cache {
        private const NOT_PERSISTENT = ['counts', 'plugins', 'theme_json', 'themes'];

        public function __construct(WP_Object_Cache $first)
        {
            parent::__construct();
            $this->global_groups = $first->global_groups;
        }

        public function get($key, $group = 'default', $force = false, &$found = null)
        {
            $value = parent::get($key, $group, $force, $found);
            if (!$found && ($file = $this->file($key, $group)) && ($stored = @file_get_contents($file))) {
                parent::set($key, unserialize($stored), $group);
                return parent::get($key, $group, $force, $found);
            }
            return $value;
        }

        public function set($key, $data, $group = 'default', $expire = 0)
        {
            if ($file = $this->file($key, $group)) {
                file_put_contents("$file." . getmypid(), serialize($data));
                rename("$file." . getmypid(), $file);
            }
            return parent::set($key, $data, $group, $expire);
        }

        public function delete($key, $group = 'default', $deprecated = false)
        {
            $wasStored = @unlink($this->file($key, $group));
            return parent::delete($key, $group) || $wasStored;
        }

        public function flush()
        {
            array_map('unlink', glob(WP_CONTENT_DIR . '/object-cache/*'));
            return parent::flush();
        }

        private function file($key, $group): string
        {
            $blog = isset($this->global_groups[$group]) ? 0 : get_current_blog_id();
            $name = md5("$blog:" . ($group ?: 'default') . ":$key");
            return in_array($group, self::NOT_PERSISTENT, true) ? '' : WP_CONTENT_DIR . "/object-cache/$name";
        }
    };
});
