<!-- Associated_file_query: the files of a representation, and their properties. -->
<cases point="PDTnet" section="3.11.9" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a digital file">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Associated_file_query"/>
          <Id>DRW-100-2-PDF</Id>
        </Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_file/File_id">frame-2.pdf</values>
    <values of="id(//File_format)/Data_format">PDF/A-2</values>
    <values of="id(//Document_file_type)/Document_type_name">production drawing</values>
    <values of="id(//Document_file/Content)/Geometry_type">2D drawing</values>
    <values of="id(//External_id_and_location)/External_id">frames/frame-2.pdf</values>
    <holds>id(id(//Document_file/Size)/File_size)/Value_component = 412</holds>
  </case>

  <case name="a hardcopy">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Associated_file_query"/>
          <Id>DRW-100-2-PRINT</Id>
        </Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_file/File_id">print 0042</values>
  </case>
</cases>
