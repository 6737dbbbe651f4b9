"""推广工程数字资源联合建设地方报纸数字化加工规则 (2016): newspapers, cut into articles, on hard disks."""
