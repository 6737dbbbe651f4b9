"""Reading beside a reference text (底本). It may tip the balance between readings, and never replaces the leaf."""
