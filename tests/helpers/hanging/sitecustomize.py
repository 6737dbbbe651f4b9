"""On PYTHONPATH, this makes Pillow's decoder block in C for ever on a BMP whose last word says how."""

import ctypes
import sys
from importlib.machinery import PathFinder


class Saboteur:
    def find_spec(self, name, path, target=None):
        if name != "chengpin.intake.images":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_spoil(module):
            execute(module)
            load = module._load_with_pillow

            def load_or_hang(file, index):
                if how := {b"keeps": ctypes.PyDLL, b"frees": ctypes.CDLL}.get(file.read_bytes()[-5:]):
                    block_for_ever(how(None))
                return load(file, index)

            module._load_with_pillow = load_or_hang

        spec.loader.exec_module = execute_and_spoil
        return spec


def block_for_ever(libc):
    """A mutex that is taken twice: no signal makes it return."""
    mutex = ctypes.create_string_buffer(64)
    libc.pthread_mutex_lock(mutex)
    libc.pthread_mutex_lock(mutex)


sys.meta_path.insert(0, Saboteur())
